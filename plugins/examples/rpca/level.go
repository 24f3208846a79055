package main

import (
	"errors"
	"math"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// level is the whole problem. Its variable is L, and f is lambda times Huber's loss of M - L:
// r^2 / 2 noise for an entry r within the noise, and |r| - noise/2 beyond it.
type level struct {
	data          matrix // M, with no more columns than rows
	lambda, noise float64
	typicalEntry  float64
	term          *nuclear
	work          matrix // of the size of M

	// lifted says that the direction which Search is about to get comes from the subspace model.
	lifted bool
}

func newLevel(data matrix, lambda, noise, typicalEntry float64) *level {
	return &level{data: data, lambda: lambda, noise: noise, typicalEntry: typicalEntry, term: &nuclear{rows: data.rows}, work: newMatrix(data.rows, data.cols)}
}

func (l *level) Dim() int             { return len(l.data.entries) }
func (l *level) Term() framework.Term { return l.term }
func (l *level) Lipschitz() float64   { return l.lambda / l.noise }

// Eval implements framework.Level.
func (l *level) Eval(grad, x []float64) float64 {
	const piece = 1 << 12 // A sum of so few entries keeps its digits.
	return sumOver((len(x)+piece-1)/piece, func(job int) float64 {
		at := job * piece
		return l.evalPiece(grad, at, x[at:min(at+piece, len(x))])
	})
}

// evalFactored is Eval at a point that is given by its factors.
func (l *level) evalFactored(grad []float64, a factored) float64 {
	return a.sweep(func(at int, piece []float64) float64 { return l.evalPiece(grad, at, piece) })
}

// evalPiece is Eval for the entries of L from the given place on.
func (l *level) evalPiece(grad []float64, at int, piece []float64) float64 {
	data := l.data.entries[at:][:len(piece)]
	noise, curvature := l.noise, l.Lipschitz()
	sum := 0.0
	for i, v := range piece {
		r := v - data[i]
		within := clip(r, noise)
		sum += within * (r - within/2)
		if grad != nil {
			grad[at+i] = curvature * within
		}
	}
	return curvature * sum
}

// clip returns the value within the limit of 0 that is nearest v. Magnitudes are ordered as their
// bits are, and integers are compared without the branch that outliers would keep mispredicting.
func clip(v, limit float64) float64 {
	const sign = 1 << 63
	bits := math.Float64bits(v)
	return math.Float64frombits(min(bits&^sign, math.Float64bits(limit)) | bits&sign)
}

// Certify implements framework.Certifier with the duality gap. The dual problem is
//
//	maximise <Y, M> - noise |Y|^2 / 2 lambda,   for |Y|_2 <= 1 and entries within lambda,
//
// and its point is minus the gradient, shrunk until its spectral norm allows.
func (l *level) Certify(x []float64) (framework.Assessment, error) {
	grad := l.work
	primal := l.Eval(grad.entries, x) + l.term.Value(x)
	share := 1 / spectralBound(grad)
	dual := -share*linalg.Dot(grad.entries, l.data.entries) - share*share*linalg.Dot(grad.entries, grad.entries)/(2*l.Lipschitz())
	gap := 0.0
	if primal > dual {
		gap = (primal - dual) / primal
	}
	return framework.Assessment{Objective: primal, Certificate: framework.Certificate{Kind: "relative-duality-gap", Value: gap}}, nil
}

// Search implements framework.Searcher. The subspace model is exact, so its whole step is safe.
// Any other direction is left to backtracking.
func (l *level) Search(x, d []float64) (float64, error) {
	if !l.lifted {
		return 0, errors.ErrUnsupported
	}
	l.lifted = false
	linalg.Axpy(x, 1, d)
	return 1, nil
}

// Difference implements framework.Differ. The gap is still far from 0 when F has stopped
// changing by more than an SVD resolves, so a change under that counts as none.
func (l *level) Difference(from, to []float64) (float64, error) {
	before := l.Eval(nil, from) + l.term.Value(from)
	after := l.Eval(nil, to) + l.term.Value(to)
	return resolved(before, after), nil
}

// resolved returns the change from one objective to another, or 0 if that may be rounding.
func resolved(before, after float64) float64 {
	const resolution = 100 * negligible
	if math.Abs(after-before) <= resolution*before {
		return 0
	}
	return after - before
}
