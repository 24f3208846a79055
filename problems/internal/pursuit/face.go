package pursuit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
)

// face is least squares on the columns that a point uses. It keeps its memory from point to point.
type face struct {
	columns []int
	a       linalg.Matrix // those columns; nil if there are none
	weights []float64     // of the rows; nil for ones
	squares []float64     // of the columns, and 1 for any that is 0 in the rows that count
	factor  linalg.Cholesky
	entries []float64 // of the Gram matrix
}

// mostFactored bounds the columns of a Gram matrix, which with its factor then takes 200 MB.
const mostFactored = 4000

// set makes it the face of x.
func (f *face) set(a linalg.Matrix, weights, x []float64) {
	f.columns, f.a, f.weights, f.squares = f.columns[:0], nil, weights, f.squares[:0]
	f.factor.Reset()
	for j, v := range x {
		if v != 0 {
			f.columns = append(f.columns, j)
		}
	}
	n := len(f.columns)
	if n == 0 {
		return
	}
	f.a = a.SelectColumns(f.columns)
	var gram [][]float64
	if n <= mostFactored {
		f.entries = linalg.Resize(f.entries, n*n)
		gram = slices.Collect(slices.Chunk(f.entries, n))
		linalg.WeightedGram(gram, f.a, weights, 0)
		for k, row := range gram {
			f.squares = append(f.squares, row[k])
		}
	} else {
		_, f.squares = linalg.WeightedMoments(f.a, weights)
	}
	for k, square := range f.squares {
		if !(square > 0) {
			f.squares[k] = 1
		}
	}
	for k, row := range gram {
		row[k] = f.squares[k]
	}
	f.factor.Append(gram, linalg.Sequence(len(gram)))
}

// fit moves x to the least squares of the face, and r = b - Ax with it. A residual of
// the given length is as good as 0.
func (f *face) fit(ctx context.Context, x, r []float64, enough float64) {
	for k, step := range f.project(ctx, r, make([]float64, len(f.columns)), enough) {
		x[f.columns[k]] += step
	}
}

// project takes from y the combination of the columns that makes their products with it
// the targets, and returns that combination. It stops early at a y of the length enough.
//
// A Gram matrix has the square of the columns' condition number, so its factor only
// preconditions, and each pass starts from products with the columns themselves.
func (f *face) project(ctx context.Context, y, targets []float64, enough float64) []float64 {
	const passes = 5
	total, change := make([]float64, len(f.columns)), make([]float64, len(y))
	for pass := 0; pass < passes && f.a != nil; pass++ {
		length := math.Sqrt(linear.WeightedDot(f.weights, y, y))
		if pass > 0 && length <= enough {
			break
		}
		miss := correlate(f.a, f.weights, y)
		floats.SubTo(miss, targets, miss)
		step := f.descend(ctx, miss, epsilon*length)
		if step == nil {
			break
		}
		f.a.MulVec(change, step)
		floats.Sub(y, change)
		floats.Add(total, step)
	}
	return total
}

// descend runs conjugate gradients on the Gram matrix from the given gradient, whose
// rounding error is noise for a column of length 1. It returns the step that left the least
// gradient, or nil if none lowered it: dependent columns can send later steps far astray.
func (f *face) descend(ctx context.Context, gradient []float64, noise float64) (best []float64) {
	// Under the factor few steps are needed, but for columns that are all but dependent.
	patience := 20
	if len(f.factor.Index) == 0 {
		patience = 500
	}
	step, fitted := make([]float64, len(gradient)), make([]float64, rowsOf(f.a))
	multiply := func(dst, v []float64) {
		f.a.MulVec(fitted, v)
		copy(dst, correlate(f.a, f.weights, fitted))
	}
	var cg linalg.ConjugateGradients
	cg.Start(gradient, multiply, f.precondition)
	least := f.steepest(gradient)
	for idle := 0; idle < patience && least > noise && ctx.Err() == nil && cg.Next(); idle++ {
		size := math.Sqrt(linear.WeightedDot(f.squares, cg.Direction, cg.Direction))
		if !(cg.Curvature > 0 && cg.Energy > noise*size) {
			break
		}
		cg.Advance(step)
		if now := f.steepest(gradient); now < least {
			best, least, idle = append(best[:0], step...), now, 0
		}
	}
	return best
}

func rowsOf(a linalg.Matrix) int {
	rows, _ := a.Dims()
	return rows
}

func (f *face) precondition(dst, v []float64) {
	if len(f.factor.Index) == 0 {
		floats.DivTo(dst, v, f.squares)
		return
	}
	copy(dst, v)
	f.factor.Solve(dst)
}

// steepest returns the largest entry of a gradient, for columns of length 1.
func (f *face) steepest(gradient []float64) float64 {
	square := 0.0
	for k, g := range gradient {
		square = max(square, g*g/f.squares[k])
	}
	return math.Sqrt(square)
}
