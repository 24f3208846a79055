// Truncated cycles are slow while the contact set is wrong in a stiff region, since
// clipping a step that moves such a region destroys it. They are also slow where the
// operator misses a few modes. The fallback then takes over the corrections: it runs
// the direct solver, with multigrid from the same operator as its preconditioner.

package truncated

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/levels/quadratic"
	"github.com/magma-opt/magma/smoothers/direct"
)

const (
	// Cycles are too slow if watchedCycles of them do not cut the residual to slowFall
	// of what it was. That is a half each, which is also what MAGMA asks before it gives
	// them less of the work.
	watchedCycles = 3
	slowFall      = 0.125
	// reduction is that of the residual in one turn of the fallback. Between turns
	// the driver can stop.
	reduction = 1e-2
)

// fallback watches the cycles on a finest level, and stands in for them.
type fallback struct {
	level *quadratic.Level
	op    framework.TransferOperator

	version   int       // of the level, which the residuals belong to
	residuals []float64 // before the latest corrections, oldest first
	patience  int       // the cycles to watch; it doubles whenever the fallback fails
	lifts     int       // since the last residual
	engaged   bool

	solver *direct.Solver
	point  []float64
}

func newFallback(l *quadratic.Level, op framework.TransferOperator) *fallback {
	return &fallback{level: l, op: op, patience: watchedCycles, residuals: make([]float64, 0, watchedCycles+1)}
}

// observe takes in the residual before a correction, and reports whether the fallback
// should make it.
func (f *fallback) observe(residual float64) (isDue bool) {
	if f.version != f.level.Version() {
		f.version = f.level.Version()
		f.patience = watchedCycles
		f.turn(false)
	}
	// A cycle lifts once. Any other caller, such as a test of the model, is not to be judged.
	if f.lifts != 1 {
		f.turn(false)
	}
	f.lifts = 0
	f.residuals = append(f.residuals, residual)
	window := f.patience
	if f.engaged {
		window = 1
	}
	if len(f.residuals) <= window {
		return f.engaged
	}
	slow := !(residual < slowFall*f.residuals[0])
	f.residuals = slices.Delete(f.residuals, 0, 1)
	if slow {
		if f.engaged {
			f.patience *= 2
		}
		f.turn(!f.engaged)
		f.residuals = append(f.residuals, residual)
	}
	return f.engaged
}

// turn hands the corrections to the fallback or to the cycles, which start with a clean record.
func (f *fallback) turn(engaged bool) {
	f.engaged = engaged
	f.residuals = f.residuals[:0]
}

// run finds a better point than x.
func (f *fallback) run(ctx context.Context, x []float64) error {
	if f.solver == nil {
		f.solver = direct.New(f.level, reduction)
		f.solver.Preconditioner = &multigrid{fine: f.level, op: f.op}
	}
	f.point = append(f.point[:0], x...)
	_, err := f.solver.Solve(ctx, f.point)
	if ctx.Err() != nil {
		return nil // What was gained so far still counts.
	}
	return err
}

// lift sets d to the way from x to that point.
func (f *fallback) lift(d, x []float64) { floats.SubTo(d, f.point, x) }
