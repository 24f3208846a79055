package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

// fold is the form in which names are compared.
func fold(name string) string { return strings.ToLower(norm.NFC.String(strings.TrimSpace(name))) }

func isOneOf(name string, words ...string) bool {
	return slices.ContainsFunc(words, func(w string) bool { return strings.EqualFold(name, w) })
}

// IsResponse reports whether a name is plainly that of a response.
func IsResponse(name string) bool { return isOneOf(name, "y", "target", "response") }

func isRowNames(name string) bool {
	return isOneOf(name, "", "Unnamed: 0", "row_names", "row.names", "rownames", "...1")
}

func isIdentifier(name string) bool { return isOneOf(name, "id", "index", "row", "name", "#") }

// columns are those of one file. names is nil if they have none.
type columns struct {
	names []string
	width int
}

// label names column j in a message.
func (c columns) label(j int) string {
	if c.names == nil || c.names[j] == "" {
		return fmt.Sprintf("column %d", j+1)
	}
	return fmt.Sprintf("column %d (%q)", j+1, c.names[j])
}

// handle returns what to type in a flag for column j.
func (c columns) handle(j int) string {
	if c.names != nil && c.names[j] != "" && !strings.ContainsFunc(c.names[j], needsQuotes) {
		if found, err := c.find(c.names[j]); err == nil && found == j {
			return c.names[j]
		}
	}
	return strconv.Itoa(j + 1)
}

func needsQuotes(r rune) bool {
	return r != '_' && r != '.' && (r < '0' || r > '9') && (r|0x20 < 'a' || r|0x20 > 'z')
}

func (c columns) where(match func(name string) bool) (found []int) {
	for j, name := range c.names {
		if match(name) {
			found = append(found, j)
		}
	}
	return found
}

// find looks a column up by its exact name, then in any letter case, then by number.
func (c columns) find(wanted string) (int, error) {
	found := c.where(func(name string) bool { return name == wanted })
	if folded := fold(wanted); found == nil {
		found = c.where(func(name string) bool { return fold(name) == folded })
	}
	if len(found) > 1 {
		return 0, fmt.Errorf("columns %d and %d are both named %q; use the number", found[0]+1, found[1]+1, wanted)
	} else if len(found) == 1 {
		return found[0], nil
	}
	if n, err := strconv.Atoi(strings.TrimSpace(wanted)); err == nil {
		if n < 1 || n > c.width {
			return 0, fmt.Errorf("there is no column %d: they are numbered 1 to %d", n, c.width)
		}
		return n - 1, nil
	}
	if c.names == nil {
		return 0, fmt.Errorf("no column is named %q, as the columns have no names; use a number from 1 to %d", wanted, c.width)
	}
	quoted := make([]string, len(c.names))
	for j, name := range c.names {
		quoted[j] = strconv.Quote(name)
	}
	return 0, fmt.Errorf("no column is named %q; the columns are %s", wanted, text.List(quoted, 15))
}

// Select applies o.Drop and o.Target to columns whose names may be nil. It
// returns the columns of the matrix and that of the response, or -1, and
// records their names in data.
func Select(data *array.Data, names []string, width int, o Options) (kept []int, target int, err error) {
	c := columns{names, width}
	dropped := make([]bool, width)
	for _, name := range o.Drop {
		j, err := c.find(name)
		if err != nil {
			return nil, 0, fmt.Errorf("--drop: %w", err)
		}
		dropped[j] = true
	}
	if names != nil && width > 1 && !dropped[0] && isRowNames(names[0]) {
		why := "has no name and looks like"
		if names[0] != "" {
			why = "holds"
		}
		return nil, 0, fmt.Errorf("%s %s row names; leave it out with --drop %s, or name it anew in the header to keep it", c.label(0), why, c.handle(0))
	}
	target = -1
	if o.Target != nil {
		if target, err = c.target(*o.Target, dropped, data); err != nil {
			return nil, 0, err
		}
	}
	for j := range width {
		if !dropped[j] && j != target {
			kept = append(kept, j)
		}
	}
	if len(kept) == 0 {
		return nil, 0, errors.New("no column is left for the matrix")
	}
	if names != nil || len(o.Drop) > 0 {
		for _, j := range kept {
			data.Names = append(data.Names, c.name(j))
		}
	}
	return kept, target, nil
}

// name falls back on the column's number in the file.
func (c columns) name(j int) string {
	if c.names == nil || c.names[j] == "" {
		return c.label(j)
	}
	return c.names[j]
}

func (c columns) target(wanted string, dropped []bool, data *array.Data) (j int, err error) {
	plain := slices.DeleteFunc(c.where(IsResponse), func(j int) bool { return dropped[j] })
	switch j = slices.Index(dropped, false); {
	case wanted != "":
		if j, err = c.find(wanted); err != nil {
			return 0, fmt.Errorf("--target: %w", err)
		} else if dropped[j] {
			return 0, fmt.Errorf("%s is in both --target and --drop", c.label(j))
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
