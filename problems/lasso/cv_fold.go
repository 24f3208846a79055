package lasso

import (
	"math"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/problems"
)

// fold is the problem without some rows, on which its answers are then scored.
type fold struct {
	*Level
	// weight is that of the rows that are fitted, so that lambda is alpha times it.
	weight float64
	held   []int // the rows that are held out; nil for the whole data
	// heldRows has those of the matrix, where a path may never form the fitted values of the rest.
	heldRows linalg.Matrix
	solver   *levels.Path // nil until it is needed
}

// newFold returns fold k, from 0. Its held-out rows stay in the matrix with the
// weight 0, so the columns are centred and scaled by the other rows alone.
func (s study) newFold(k int) (fold, error) {
	options, shape := s.options, *s.options.Shape
	shape.Weights = s.split.Training(k, shape.Weights)
	options.Shape = &shape
	level, err := New(s.matrix, s.data.B, options)
	if err != nil {
		return fold{}, err
	}
	f := fold{Level: level, weight: totalWeight(shape.Weights, len(s.data.B)), held: s.split.Rows(k, s.options.Shape.Weights)}
	if rows, cols := s.matrix.Dims(); rows > cols && level.IsQuadratic() {
		f.heldRows = level.whole.SelectRows(f.held)
	}
	return f, nil
}

// nearZero returns the matrix with any column that lies far from 0 moved there, which
// New would otherwise do on a copy for each fold. The intercept absorbs the move, so
// the fitted values stay as they are.
func (s study) nearZero() linalg.Matrix {
	if !s.options.Intercept {
		return s.data.A
	}
	mean, _, far := new(columns).measure(s.data.A, s.options.Shape.Weights)
	return subtract(s.data.A, far, mean)
}

// score returns the mean deviance of the held-out rows at the point x, and their
// weight. weights are those of the whole data.
func (f fold) score(x, weights []float64) []problems.Detail {
	m, z, b := f.Linear(), make([]float64, len(f.held)), make([]float64, len(f.held))
	for k, i := range f.held {
		b[k] = m.B[i]
	}
	if f.heldRows != nil {
		f.heldRows.MulVec(z, x)
	} else {
		fitted := f.Fit(x).Z
		for k, i := range f.held {
			z[k] = fitted[i]
		}
	}
	var sum, total float64
	for k, d := range deviances(m.Loss, z, b) {
		w := 1.0
		if weights != nil {
			w = weights[f.held[k]]
		}
		sum += w * d
		total += w
	}
	return []problems.Detail{{Name: "held_out_error", Value: sum / total}, {Name: "held_out_weight", Value: total}}
}

// leastChance bounds the probability given to either label, as in cv.glmnet, so that
// one confident mistake does not outweigh all other rows.
const leastChance = 1e-5

// deviances returns twice the excess of each row's loss over the least that its
// response allows. Under Squares that is the squared error.
func deviances(loss linear.Loss, z, b []float64) []float64 {
	vector := func() []float64 { return make([]float64, len(z)) }
	value, negatedLeast := vector(), vector()
	loss.Eval(value, vector(), vector(), z, b)
	loss.Conjugate(negatedLeast, vector(), b)
	least, most := 0.0, math.Inf(1)
	if isLogistic(loss) {
		least, most = -math.Log1p(-leastChance), -math.Log(leastChance)
	}
	for i := range value {
		value[i] = 2 * min(max(value[i]+negatedLeast[i], least), most)
	}
	return value
}
