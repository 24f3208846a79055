package main

import (
	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
)

// nuclear is the term |X|_*, the sum of the singular values, for x as a matrix with these rows.
type nuclear struct {
	rows int
	// hints are orthonormal bases for the rows of the last two points, the later first. They
	// are tested, so they change the cost of a call and not its answer.
	hints [2]matrix
}

// expect says that the rows of the next x are likely to lie in the basis.
func (g *nuclear) expect(basis matrix) { g.hints = [2]matrix{basis, g.hints[0]} }

// Value implements framework.Term.
func (g *nuclear) Value(x []float64) float64 { return floats.Sum(g.decompose(x).values) }

// Prox implements framework.Term.
func (g *nuclear) Prox(dst, v []float64, step float64) {
	s := shrink(shaped(g.rows, v), step)
	s.factored().store(dst)
	g.expect(s.rowSpace())
}

// decompose returns the SVD of x.
func (g *nuclear) decompose(x []float64) svd {
	a := shaped(g.rows, x)
	for _, basis := range g.hints {
		if basis.rows != a.cols { // There is none yet, which suits the usual start at 0.
			basis = newMatrix(a.cols, 0)
		}
		coordinates := a.times(basis)
		if nearlyEquals(factored{coordinates, basis}, x) {
			s := shrink(coordinates, 0)
			s.right = basis.times(s.right)
			return s
		}
	}
	return shrink(a, 0)
}

// nearlyEquals reports whether x is a to within rounding. a.right is orthonormal.
func nearlyEquals(a factored, x []float64) bool {
	missed := a.sweep(func(at int, piece []float64) float64 {
		linalg.Axpy(piece, -1, x[at:])
		return linalg.Dot(piece, piece)
	})
	return missed <= negligible*negligible*linalg.Dot(a.left.entries, a.left.entries)
}
