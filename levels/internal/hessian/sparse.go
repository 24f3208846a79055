package hessian

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// Sparse is the Hessian of a level as a matrix.
type Sparse struct {
	// Q is symmetric and has its whole diagonal. Its pattern never changes.
	Q *linalg.Sparse

	differences *Differences
	pattern     *pattern // nil if the level supplies the matrix
}

// Find returns the Hessian at the centre of d, which should be a typical point, or nil if
// it is not sparse. A grid does not promise a short stencil, nor a graph that it is
// complete, so what colouring finds must agree with a product.
func Find(d *Differences, s framework.Structure) (*Sparse, error) {
	if own, ok := d.level.(framework.SparseHessian); ok {
		q := own.Hessian(d.x)
		if q != nil {
			return supplied(d, q)
		}
	}
	if s.Size != len(d.x) {
		return nil, nil
	}
	if s.Graph != nil {
		if err := checkSquare("graph", s.Graph, len(d.x)); err != nil {
			return nil, err
		}
		return verified(d, graphPattern(s.Graph)), nil
	}
	if s.Grid == nil {
		s.Grid = []int{s.Size}
	}
	sizes, ok := lattice(s.Grid)
	if !ok || sizes[0]*sizes[1]*sizes[2] != s.Size || slices.Min(sizes[:]) < 1 {
		return nil, fmt.Errorf("the grid %v must have 1 to 3 sizes, and a point for each of the %d variables", s.Grid, s.Size)
	}
	return onGrid(d, sizes), nil
}

// onGrid tries the nearest neighbours, and then those within two steps, as of a plate.
func onGrid(d *Differences, sizes offset) *Sparse {
	for radius := 1; radius <= 2; radius++ {
		offsets := cube(sizes, radius)
		h := verified(d, stencilPattern(sizes, offsets))
		if h == nil {
			continue
		}
		used := usedOffsets(h.Q, sizes, offsets)
		if len(used) < len(offsets) {
			smaller := stencilPattern(sizes, used)
			copyValues(smaller.q, h.Q)
			h.Q, h.pattern = smaller.q, smaller
		}
		return h
	}
	return nil
}

// verified fills p, which may be nil, and returns it if it multiplies as the level's Hessian does.
func verified(d *Differences, p *pattern) *Sparse {
	// Differences are far more exact than this, and a missing coupling seldom less.
	const agreement = 1e-3
	if p == nil {
		return nil
	}
	d.fill(p)
	random := rand.New(rand.NewPCG(2, 2))
	n := len(d.x)
	v, want, got := make([]float64, n), make([]float64, n), make([]float64, n)
	for j := range v {
		v[j] = (d.nudge(j) - d.x[j]) * random.Float64()
	}
	d.Multiply(want, v)
	p.q.MulTransVec(got, v)
	for j := range v {
		if d.nudge(j) == d.x[j] {
			got[j] = want[j] // The row of a fixed variable is of no account.
		}
	}
	size := linalg.Norm(want)
	agrees := size > 0 && floats.Distance(got, want, 2) <= agreement*size
	if !agrees {
		return nil
	}
	return &Sparse{Q: p.q, differences: d, pattern: p}
}

func checkSquare(name string, q *linalg.Sparse, n int) error {
	if err := q.Validate(); err != nil {
		return fmt.Errorf("the level's %s is malformed: %w", name, err)
	}
	if q.Rows != n || q.Cols != n {
		return fmt.Errorf("the level's %s is %d x %d, for %d variables", name, q.Rows, q.Cols, n)
	}
	return nil
}

func supplied(d *Differences, q *linalg.Sparse) (*Sparse, error) {
	if err := checkSquare("Hessian", q, len(d.x)); err != nil {
		return nil, err
	}
	h := &Sparse{Q: symmetricPattern(q), differences: d}
	return h, h.take(q)
}

var errNewPattern = errors.New("the level's Hessian must have the same pattern at every point; store an entry even where it is 0")

// take copies the level's own matrix.
func (h *Sparse) take(q *linalg.Sparse) error {
	if q == nil || checkSquare("Hessian", q, h.Q.Cols) != nil {
		return errNewPattern
	}
	lost := copyValues(h.Q, q)
	if lost > 0 {
		return errNewPattern
	}
	symmetrize(h.Q)
	return nil
}

// copyValues sets dst to src, and returns the number of non-zeros that it has no place for.
func copyValues(dst, src *linalg.Sparse) (lost int) {
	clear(dst.Value)
	for j := range dst.Cols {
		places, values := dst.Column(j)
		rows, given := src.Column(j)
		at := 0
		for k, i := range rows {
			for at < len(places) && places[at] < i {
				at++
			}
			switch {
			case at < len(places) && places[at] == i:
				values[at] = given[k]
			case given[k] != 0:
				lost++
			}
		}
	}
	return lost
}

// Update brings Q to the present centre of the differences.
func (h *Sparse) Update() error {
	d := h.differences
	if h.pattern == nil {
		own := d.level.(framework.SparseHessian)
		return h.take(own.Hessian(d.x))
	}
	d.fill(h.pattern)
	return nil
}
