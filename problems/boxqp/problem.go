package boxqp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/files"
	"github.com/magma-opt/magma/problems/internal/footprint"
)

// Problem is the box QP as "magma solve boxqp" takes it.
type Problem struct {
	Q        string  `param:"Q" help:"file with the symmetric positive semidefinite matrix"`
	C        string  `param:"c" help:"the linear term: a file or a number"`
	Lower    string  `param:"lower" help:"lower bounds: a file or a number (default none)"`
	Upper    string  `param:"upper" help:"upper bounds: a file or a number (default none)"`
	Triangle string  `param:"triangle" help:"read only this triangle of Q: upper or lower"`
	Ridge    float64 `param:"ridge" help:"add this to the diagonal of Q, to mend one that rounding has left slightly indefinite"`
	Grid     string  `param:"grid" help:"the grid that the variables lie on, such as 511x511: 1 to 3 sizes, the last varying fastest"`
	Unknowns int     `param:"unknowns" help:"the number of consecutive variables at each node of a system (default: found from Q)"`
	NearNull string  `param:"near-null" help:"file whose columns are vectors of little energy, such as the rigid motions"`
	Example  string  `param:"example" help:"solve torsion, obstacle or bearing on --grid (default 127x127) instead of reading files"`
	Plot     string  `param:"plot" help:"draw the solution on a 2-D grid, with its contact set, to this .png file"`
	files.Options
}

// Recipes implements problems.Recommender.
func (p Problem) Recipes() []problems.Recipe {
	plain := "aggregation"
	if p.Grid != "" || p.Example != "" {
		plain = "full-weighting"
	}
	operators := []string{"automatic", "full-weighting", "aggregation", "classical"}
	if p.Example != "" { // Its couplings are known to be even, so Q need not travel to the operator.
		operators[0], operators[1] = operators[1], operators[0]
	}
	var recipes []problems.Recipe
	for _, name := range operators {
		recipes = append(recipes, problems.Recipe{Model: "truncated", Operator: name, Smoother: "gauss-seidel", Solver: "direct"})
	}
	return append(recipes, problems.Recipe{Model: "smoothed", Operator: plain, Smoother: "prox-gradient", Solver: "mfista"})
}

// Load implements problems.Problem.
func (p Problem) Load(ctx context.Context) (problems.Data, error) {
	if p.Example != "" {
		p.Grid = cmp.Or(p.Grid, "127x127")
	}
	grid, err := parseGrid(p.Grid)
	if err == nil {
		err = p.check(grid)
	}
	if err != nil {
		return nil, err
	}
	d := &loaded{plot: p.Plot}
	if p.Example != "" {
		d.level, err = Example(p.Example, grid[0], grid[1])
	} else {
		err = p.read(ctx, d, grid)
	}
	if err != nil {
		return nil, err
	}
	return d, nil
}

func parseGrid(text string) (grid []int, err error) {
	if text == "" {
		return nil, nil
	}
	for field := range strings.SplitSeq(strings.ToLower(text), "x") {
		size, err := strconv.Atoi(field)
		if err != nil || size < 1 || len(grid) == 3 {
			return nil, fmt.Errorf("--grid is %q; it must be 1 to 3 positive sizes, such as 511x511", text)
		}
		grid = append(grid, size)
	}
	return grid, nil
}

func (p Problem) check(grid []int) error {
	switch {
	case p.Example != "" && p.Q+p.C+p.Lower+p.Upper+p.Triangle != "" || p.Example != "" && p.Ridge != 0:
		return errors.New("--example has its own data, so it cannot go with --Q, --c, --lower, --upper, --triangle or --ridge")
	case p.Example != "" && (p.Unknowns != 0 || p.NearNull != ""):
		return errors.New("--example has one unknown at each point, so it cannot go with --unknowns or --near-null")
	case p.Example != "" && len(grid) != 2:
		return fmt.Errorf("--grid is %q; --example needs two sizes, such as 511x511", p.Grid)
	case p.Example == "" && (p.Q == "" || p.C == ""):
		return errors.New("give --Q and --c, or --example torsion, obstacle or bearing")
	case p.Plot == "":
		return nil
	case len(grid) != 2:
		return errors.New("--plot needs a --grid of two sizes, such as 511x511")
	case !strings.EqualFold(filepath.Ext(p.Plot), ".png"):
		return fmt.Errorf("--plot is %q; it must name a .png file", p.Plot)
	}
	return files.CheckWritable(p.Plot)
}

func (p Problem) read(ctx context.Context, d *loaded, grid []int) error {
	q, err := files.ReadMatrix(ctx, p.Q, p.Options)
	if err != nil {
		return err
	}
	n, cols := q.A.Dims()
	if n != cols {
		return fmt.Errorf("%s is %d x %d; Q must be square", p.Q, n, cols)
	}
	if err := footprint.BoxQP(q.A); err != nil {
		return err
	}
	c, err := p.vector(ctx, d, "c", p.C, n)
	if err != nil {
		return err
	}
	opts := Options{Grid: grid, Triangle: p.Triangle, Ridge: p.Ridge, Unknowns: p.Unknowns}
	if p.NearNull != "" {
		vectors, err := files.ReadMatrix(ctx, p.NearNull, p.Options)
		if err != nil {
			return err
		}
		opts.NearNull = vectors.A
	}
	p.AllowInf = true
	if opts.Lower, err = p.vector(ctx, d, "lower", p.Lower, n); err != nil {
		return err
	}
	if opts.Upper, err = p.vector(ctx, d, "upper", p.Upper, n); err != nil {
		return err
	}
	if d.level, err = New(q.A, c, opts); err != nil {
		return fmt.Errorf("the problem with Q from %s: %w", p.Q, err)
	}
	d.names, d.notes = q.Names, append(q.Notes, d.notes...)
	return nil
}

// vector reads the value of a flag that is empty, a number or a file, whose
// notes go to d.
func (p Problem) vector(ctx context.Context, d *loaded, flag, value string, n int) ([]float64, error) {
	if value == "" {
		return nil, nil
	}
	if v, err := strconv.ParseFloat(value, 64); err == nil {
		return linalg.Filled(n, v), nil
	}
	v, err := files.ReadVectorWithNotes(ctx, value, p.Options)
	if err != nil {
		return nil, err
	}
	if len(v.Values) != n {
		return nil, fmt.Errorf("--%s: %s has %d entries, and Q in %s is %d x %[5]d", flag, value, len(v.Values), p.Q, n)
	}
	d.notes = append(d.notes, v.Notes...)
	return v.Values, nil
}

type loaded struct {
	level        *Level
	names, notes []string
	plot         string
}

func (d *loaded) SetUp(context.Context) (*problems.Instance, error) {
	l := newLevel(d.level.Share())
	instance := &problems.Instance{Level: l, Layout: problems.Layout{Names: d.names}}
	if len(d.notes) > 0 {
		instance.Details = []problems.Detail{{Name: "notes", Text: strings.Join(d.notes, "; ")}}
	}
	instance.Finish = func(x []float64) (details []problems.Detail, err error) {
		var count [contacts]float64
		for i := range x {
			count[l.contact(x, i)]++
		}
		if d.plot != "" {
			err = l.plot(d.plot, x)
		}
		return []problems.Detail{{Name: "at_lower", Value: count[atLower]}, {Name: "at_upper", Value: count[atUpper]}}, err
	}
	return instance, nil
}

// The ways in which a variable can touch its bounds.
const (
	inside = iota
	atLower
	atUpper
	contacts
)

func (l *Level) contact(x []float64, i int) int {
	switch {
	case l.Box.Lower == nil:
	case x[i] <= l.Box.Lower[i]:
		return atLower
	case x[i] >= l.Box.Upper[i]:
		return atUpper
	}
	return inside
}
