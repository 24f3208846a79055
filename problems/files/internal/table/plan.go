package table

import (
	"errors"
	"fmt"
	"slices"

	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

// Plan says where the columns of a file go. They are counted from 0.
type Plan struct {
	Kept   []int // in the matrix, in this order
	Target int   // the response, or -1
	Aside  []int
	text   []int // to be read as text, even if they hold numbers
}

// Select applies the options to columns whose names may be nil, and records
// the outcome in data.
func Select(data *array.Data, names []string, width int, o Options) (*Plan, error) {
	c := columns{names, width}
	if o.Only != "" {
		return c.only(data, o)
	}
	dropped, err := c.findAll(o.Drop, "--drop: ")
	if err != nil {
		return nil, err
	}
	p := &Plan{Target: -1}
	if o.Like != nil {
		err = p.follow(c, dropped, o, data)
	} else {
		err = p.choose(c, dropped, o, data)
	}
	if err != nil {
		return nil, err
	}
	if names != nil || len(o.Drop) > 0 || len(o.rowNames) > 0 {
		for _, j := range p.Kept {
			data.Names = append(data.Names, c.name(j))
		}
	}
	for _, j := range p.Aside {
		data.Aside = append(data.Aside, array.Column{Name: c.name(j)})
	}
	if o.Mixed {
		data.Schema = p.schema(c, data.Names)
	}
	return p, nil
}

// only plans the reading of FILE:COLUMN.
func (c columns) only(data *array.Data, o Options) (*Plan, error) {
	if o.Like != nil {
		return nil, fmt.Errorf("the model names the columns that it needs; leave out :%s", o.Only)
	}
	if o.Target != nil {
		return nil, fmt.Errorf("name a table's response with --target, not with :%s", o.Only)
	}
	j, err := c.find(o.Only)
	if err != nil {
		return nil, err
	}
	data.Names = []string{c.name(j)}
	p := &Plan{Kept: []int{j}, Target: -1}
	if o.Mixed {
		p.text = p.Kept
	}
	return p, nil
}

// choose keeps every column that has no other use.
func (p *Plan) choose(c columns, dropped []int, o Options, data *array.Data) (err error) {
	if p.Aside, err = c.findAll(o.Aside, ""); err != nil {
		return err
	}
	if p.text, err = c.findAll(o.Text, "--categorical: "); err != nil {
		return err
	}
	taken := make([]bool, c.width)
	for _, j := range slices.Concat(dropped, p.Aside) {
		taken[j] = true
	}
	if err := c.passOverRowNames(taken, o, data); err != nil {
		return err
	}
	if o.Target != nil {
		if p.Target, err = c.target(o, taken, data); err != nil {
			return err
		}
		taken[p.Target] = true
	}
	for j := range c.width {
		if !taken[j] {
			p.Kept = append(p.Kept, j)
		}
	}
	if len(p.Kept) == 0 {
		return errors.New("no column is left for the matrix")
	}
	return nil
}

// passOverRowNames marks the columns of row names as taken.
func (c columns) passOverRowNames(taken []bool, o Options, data *array.Data) error {
	target := -1
	if o.Target != nil && *o.Target != "" {
		if j, err := c.find(*o.Target); err == nil {
			target = j
		}
	}
	for _, j := range o.rowNames {
		if !taken[j] && j != target {
			taken[j] = true
			data.Notef("%s was taken for row names, and left out", c.label(j))
		}
	}
	if c.names == nil || c.width == 1 || taken[0] || target == 0 || !isRowNames(c.names[0]) {
		return nil
	}
	return fmt.Errorf("%s is headed like row names, but its values are not like them; leave it out with --drop %s, or name it anew in the header to keep it", c.label(0), c.handle(0))
}

// mostListed is how many columns a message names.
const mostListed = 15

func (c columns) target(o Options, taken []bool, data *array.Data) (j int, err error) {
	wanted := *o.Target
	plain := slices.DeleteFunc(c.where(IsResponse), func(j int) bool { return taken[j] })
	j = slices.Index(taken, false)
	switch {
	case wanted != "":
		j, err = c.find(wanted)
		if err != nil && o.mayBeTurned {
			return 0, fmt.Errorf("--target: %w; if the samples are in columns, use --transpose", err)
		} else if err != nil {
			return 0, fmt.Errorf("--target: %w", err)
		} else if taken[j] {
			return 0, fmt.Errorf("%s is both the --target and, by --drop or another flag, left out", c.label(j))
		}
	case j < 0:
		return 0, errors.New("--drop leaves no column")
	case len(plain) > 1:
		return 0, fmt.Errorf("%s and %s could both be the response; name it with --target", c.label(plain[0]), c.label(plain[1]))
	case len(plain) == 1:
		j = plain[0]
	case c.names != nil && isIdentifier(c.names[j]):
		return 0, fmt.Errorf("%s names the rows; leave it out with --drop %s, and name the response with --target", c.label(j), c.handle(j))
	}
	if wanted == "" {
		data.Notef("the response is %s (set with --target)", c.label(j))
	}
	data.ResponseName = c.name(j)
	return j, nil
}

// Omitted lists the columns, of a file of the given width, that are not kept.
func (p *Plan) Omitted(width int) []int { return without(width, p.Kept) }

// schema records the plan, for follow.
func (p *Plan) schema(c columns, keptNames []string) array.Schema {
	s := array.Schema{Width: c.width, Omitted: p.Omitted(c.width), Target: p.Target}
	if c.names != nil {
		s.Names = keptNames
	}
	return s
}

// follow keeps the columns that were kept of another file.
func (p *Plan) follow(c columns, dropped []int, o Options, data *array.Data) (err error) {
	if o.Like.Names != nil && c.names != nil {
		p.Kept, err = c.byName(o.Like.Names, dropped)
	} else {
		p.Kept, err = c.byPlace(o.Like, slices.Concat(dropped, o.rowNames), data)
	}
	if err != nil {
		return err
	}
	for _, k := range o.Like.Text {
		p.text = append(p.text, p.Kept[k])
	}
	return nil
}

// byName is find for many names, none of which is taken for a number.
func (c columns) byName(wanted []string, dropped []int) ([]int, error) {
	exact, folded := map[string][]int{}, map[string][]int{}
	for _, j := range without(c.width, dropped) {
		name := c.name(j)
		exact[name] = append(exact[name], j)
		folded[fold(name)] = append(folded[fold(name)], j)
	}
	var kept []int
	var missing []string
	used := make([]bool, c.width)
	for _, name := range wanted {
		found := exact[name]
		if found == nil {
			// A column that another name fits exactly belongs to that one.
			found = slices.DeleteFunc(slices.Clone(folded[fold(name)]), func(j int) bool { return slices.Contains(wanted, c.name(j)) })
		}
		switch {
		case len(found) > 1:
			return nil, fmt.Errorf("columns %d and %d are both named %q; leave one out with --drop", found[0]+1, found[1]+1, name)
		case len(found) == 0 || used[found[0]]:
			missing = append(missing, fmt.Sprintf("%q", name))
		default:
			kept = append(kept, found[0])
			used[found[0]] = true
		}
	}
	if missing != nil {
		return nil, fmt.Errorf("the file lacks %s that the model needs: %s", text.Count(len(missing), "column"), text.List(missing, mostListed))
	}
	return kept, nil
}

// byPlace tells by the width whether a file has just the features, or is laid
// out as the other one was, with or without its response.
func (c columns) byPlace(like *array.Schema, leftOut []int, data *array.Data) ([]int, error) {
	if like.Names != nil || c.names != nil {
		data.Notef("the columns were matched by their order, as only one of the model and the file has names for them")
	}
	features := like.Width - len(like.Omitted)
	kept := without(c.width, leftOut)
	if len(kept) == features {
		return kept, nil
	}
	var omitted []int
	for _, j := range like.Omitted {
		switch {
		case c.width == like.Width || j < like.Target:
			omitted = append(omitted, j)
		case j > like.Target:
			omitted = append(omitted, j-1)
		}
	}
	alike := c.width == like.Width || c.width == like.Width-1 && like.Target >= 0
	if !alike || slices.ContainsFunc(leftOut, func(j int) bool { return !slices.Contains(omitted, j) }) {
		return nil, fmt.Errorf("the file has %s, and the model needs %d", text.Count(len(kept), "column"), features)
	}
	data.Notef("passed over %s, as in the file that the model was fitted to", text.Count(len(omitted), "column"))
	return without(c.width, omitted), nil
}

// without returns the numbers below n that are not listed.
func without(n int, listed []int) []int {
	out := make([]bool, n)
	for _, j := range listed {
		out[j] = true
	}
	var rest []int
	for j := range n {
		if !out[j] {
			rest = append(rest, j)
		}
	}
	return rest
}
