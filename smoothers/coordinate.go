package smoothers

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// CoordinateDescent solves LASSO by cyclic coordinate descent with Anderson
// acceleration (Bertrand and Massias, AISTATS 2021). A sweep costs the stored
// entries and nothing is factored, which suits sparse data and large supports.
// It is slow on strongly correlated columns.
type CoordinateDescent struct {
	Tolerance float64 `param:"tolerance" help:"fraction of its first violation at which a call ends (default 0.01)"`
	Sweeps    int     `param:"sweeps" help:"most sweeps in a call (default 1000)"`
}

// SolveOn implements framework.CoarseSolver.
func (c CoordinateDescent) SolveOn(l framework.Level) (framework.Step, error) {
	d, err := c.bind(l)
	if err != nil {
		return nil, err
	}
	return d.step, nil
}

func (c CoordinateDescent) bind(l framework.Level) (*coordinates, error) {
	if c.Tolerance < 0 || c.Tolerance >= 1 || c.Sweeps < 0 {
		return nil, fmt.Errorf("coordinate-descent needs a tolerance between 0 and 1 and a positive number of sweeps, not %v and %d", c.Tolerance, c.Sweeps)
	}
	data, err := plainLasso("coordinate-descent", l)
	return &coordinates{level: l, data: data, tolerance: cmp.Or(c.Tolerance, 0.01), sweeps: cmp.Or(c.Sweeps, 1000)}, err
}

// andersonDepth is the number of sweeps that one extrapolation combines.
const andersonDepth = 5

type coordinates struct {
	level     framework.Level
	data      framework.Regression
	tolerance float64
	sweeps    int

	r, trialR, trial []float64
	moves            [andersonDepth][]float64 // what each of the last sweeps added to x
	gram             [andersonDepth][]float64
	factor           linalg.Cholesky
}

func (d *coordinates) step(ctx context.Context, x []float64) (int, error) {
	a, b := d.data.Regression()
	_, squares := linalg.ColumnMoments(a)
	tracker, lambda := linalg.NewTracker(a), l1Weight(d.level)
	d.r = residualOf(d.r, a, x, b)
	tracker.Follow(d.r)
	goal := 0.0
	for sweep := range d.sweeps {
		move := linalg.Resize(d.moves[sweep%andersonDepth], len(x))
		d.moves[sweep%andersonDepth] = move
		worst := 0.0
		for j, square := range squares {
			next := 0.0
			if square > 0 {
				next = terms.Shrink(x[j]*square-tracker.Dot(j), lambda) / square
			}
			if move[j] = next - x[j]; move[j] != 0 {
				tracker.Add(move[j], j)
				// A move under the rounding error of x is no violation.
				x[j], worst = next, max(worst, (math.Abs(move[j])-0x1p-50*math.Abs(next))*square)
			}
		}
		if sweep == 0 {
			goal = d.tolerance * worst
		}
		if worst <= goal || ctx.Err() != nil {
			return sweep + 1, nil
		}
		if (sweep+1)%andersonDepth == 0 {
			tracker.Flush()
			d.extrapolate(a, x, b)
			tracker.Follow(d.r)
		}
	}
	return d.sweeps, nil
}

// extrapolate tries the affine combination of the last iterates whose moves
// cancel best, and keeps it if it lowers F.
func (d *coordinates) extrapolate(a linalg.Matrix, x, b []float64) {
	for i, u := range d.moves {
		d.gram[i] = linalg.Resize(d.gram[i], andersonDepth)
		for k, v := range d.moves {
			d.gram[i][k] = linalg.Dot(u, v)
		}
	}
	d.factor.Reset()
	d.factor.Append(d.gram[:], linalg.Sequence(andersonDepth))
	weights := linalg.Filled(andersonDepth, 1)
	d.factor.Solve(weights)
	// Iterate i is x less the moves after it.
	d.trial = append(d.trial[:0], x...)
	total, earlier := floats.Sum(weights), 0.0
	for i, move := range d.moves {
		linalg.Axpy(d.trial, -earlier/total, move)
		earlier += weights[i]
	}
	g := d.level.Term()
	d.trialR = residualOf(d.trialR, a, d.trial, b)
	if linalg.Dot(d.trialR, d.trialR)/2+g.Value(d.trial) < linalg.Dot(d.r, d.r)/2+g.Value(x) {
		copy(x, d.trial)
		d.r, d.trialR = d.trialR, d.r
	}
}

// residualOf returns Ax - b, in the storage of r if it fits.
func residualOf(r []float64, a linalg.Matrix, x, b []float64) []float64 {
	r = linalg.Resize(r, len(b))
	a.MulVec(r, x)
	linalg.Axpy(r, -1, b)
	return r
}
