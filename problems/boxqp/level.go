package boxqp

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels/qp"
)

// Options are the parts of a problem that may be left out.
type Options struct {
	// Lower and Upper may have infinite entries. Nil means no bound on that side.
	Lower, Upper []float64
	// Grid has the 1 to 3 sizes of the grid that the variables lie on, the last
	// varying fastest. Full weighting needs it.
	Grid []int
	// Triangle, if "upper" or "lower", says to read only that triangle of Q.
	Triangle string
	// Ridge is added to the diagonal of Q.
	Ridge float64
	// Unknowns is the number of consecutive variables at each node of a system. At 0
	// the operator finds out for itself.
	Unknowns int
	// NearNull has a column for each vector of little energy, such as the rigid motions
	// of an elastic body. Aggregation keeps them on every level.
	NearNull linalg.Matrix
}

// Level is a box QP with its certificate. It is not safe for concurrent use.
type Level struct {
	*qp.Level
	certifier framework.Certifier
}

func newLevel(l *qp.Level) *Level { return &Level{l, qp.NewCertifier(l)} }

// Certify implements framework.Certifier. Its error wraps framework.NonConvex or
// framework.Unbounded if Q, or the direction of x, shows the problem to be so.
func (l *Level) Certify(x []float64) (framework.Assessment, error) { return l.certifier.Certify(x) }

// Confirm implements framework.Confirmer, by the longest move that a variable still
// has to make, relative to the largest entry of x.
func (l *Level) Confirm(x []float64) (float64, error) {
	return l.certifier.(framework.Confirmer).Confirm(x)
}

// New checks the data and returns its level, which may share memory with the data
// and never changes it. Q must be symmetric to within rounding. Whether it is
// positive semidefinite is for Certify to say.
func New(q linalg.Matrix, c []float64, opts Options) (*Level, error) {
	rows, n := q.Dims()
	switch {
	case rows != n || n == 0:
		return nil, fmt.Errorf("the matrix Q is %d x %d; it must be square and not empty", rows, n)
	case len(c) != n:
		return nil, fmt.Errorf("c has %d entries, and Q is %d x %[2]d", len(c), n)
	case !(opts.Ridge >= 0 && linalg.IsFinite(opts.Ridge)):
		return nil, fmt.Errorf("the ridge is %v; it must be finite and not negative", opts.Ridge)
	}
	if i := slices.IndexFunc(c, func(v float64) bool { return !linalg.IsFinite(v) }); i >= 0 {
		return nil, fmt.Errorf("entry %d of c is %v", i+1, c[i])
	}
	if err := checkGrid(opts.Grid, n); err != nil {
		return nil, err
	}
	box, err := newBox(opts.Lower, opts.Upper, n)
	if err != nil {
		return nil, err
	}
	unknowns, err := newUnknowns(opts, n)
	if err != nil {
		return nil, err
	}
	s, err := symmetric(q, opts.Triangle)
	if err != nil {
		return nil, err
	}
	if opts.Ridge > 0 {
		s = addRidge(s, opts.Ridge)
	}
	l := qp.New(s, c, box, opts.Grid)
	l.Unknowns = unknowns
	return newLevel(l), nil
}

func newUnknowns(opts Options, n int) (u framework.Unknowns, err error) {
	// Each vector adds a coarse variable to every group, and shells need only six.
	const mostVectors = 32
	if opts.Unknowns < 0 || opts.Unknowns > 0 && n%opts.Unknowns != 0 {
		return u, fmt.Errorf("the %d variables cannot be nodes of %d unknowns each", n, opts.Unknowns)
	}
	if opts.Unknowns > 0 {
		u.Kinds = make([]int32, n)
		for i := range u.Kinds {
			u.Kinds[i] = int32(i % opts.Unknowns)
		}
	}
	if opts.NearNull == nil {
		return u, nil
	}
	rows, cols := opts.NearNull.Dims()
	if rows != n || cols < 1 || cols > mostVectors {
		return u, fmt.Errorf("the near-null vectors are %d x %d; they must be from 1 to %d columns of %d entries", rows, cols, mostVectors, n)
	}
	data := make([]float64, rows*cols)
	for k := range data {
		data[k] = opts.NearNull.At(k/cols, k%cols)
	}
	u.NearNull = linalg.NewDense(rows, cols, data, linalg.RowMajor)
	return u, u.Validate(n)
}

func checkGrid(grid []int, n int) error {
	if len(grid) == 0 {
		return nil
	}
	if len(grid) > 3 || slices.Min(grid) < 1 {
		return errors.New("a grid has from 1 to 3 sizes, all positive")
	}
	points := 1.0
	for _, size := range grid {
		points *= float64(size)
	}
	if points != float64(n) {
		return fmt.Errorf("the grid has %.0f points, and Q is %d x %[2]d", points, n)
	}
	return nil
}

func newBox(lower, upper []float64, n int) (terms.Box, error) {
	switch {
	case lower == nil && upper == nil:
		return terms.Box{}, nil
	case lower == nil:
		lower = linalg.Filled(n, math.Inf(-1))
	case upper == nil:
		upper = linalg.Filled(n, math.Inf(1))
	}
	switch {
	case len(lower) != n:
		return terms.Box{}, fmt.Errorf("there are %d lower bounds, and Q is %d x %[2]d", len(lower), n)
	case len(upper) != n:
		return terms.Box{}, fmt.Errorf("there are %d upper bounds, and Q is %d x %[2]d", len(upper), n)
	}
	for i, l := range lower {
		u := upper[i]
		if l > u {
			return terms.Box{}, fmt.Errorf("variable %d (counting from 1) has its lower bound %v above its upper bound %v", i+1, l, u)
		}
		if !(l < math.Inf(1) && u > math.Inf(-1)) {
			return terms.Box{}, fmt.Errorf("variable %d (counting from 1) has the bounds %v and %v, which no number meets", i+1, l, u)
		}
	}
	return terms.Box{Lower: lower, Upper: upper}, nil
}
