package linalg

import "gonum.org/v1/gonum/floats"

// gramTracker is the Tracker of a matrix whose columns are out of reach. It follows the
// products of the vector with all columns, by their Gram matrix.
type gramTracker struct {
	a       Matrix
	weights []float64 // nil for ones
	gram    [][]float64

	r     []float64
	dots  []float64 // of each column with the vector
	moves []float64 // the multiple of each column that r has yet to get
}

func newGramTracker(a Matrix, weights []float64) *gramTracker {
	_, n := a.Dims()
	t := &gramTracker{a: a, weights: weights, dots: make([]float64, n), moves: make([]float64, n)}
	t.gram = newSquare(n)
	WeightedGram(t.gram, a, weights, 0)
	return t
}

func (t *gramTracker) follow(r []float64) {
	t.r = r
	t.a.MulTransVec(t.dots, r)
	clear(t.moves)
}

func (t *gramTracker) add(factor float64, j int) {
	t.moves[j] += factor
	Axpy(t.dots, factor, t.gram[j])
}

func (t *gramTracker) flush() {
	change := borrow(len(t.r))
	defer change.release()
	t.a.MulVec(change.v, t.moves)
	if t.weights != nil {
		floats.Mul(change.v, t.weights)
	}
	Axpy(t.r, 1, change.v)
	clear(t.moves)
}
