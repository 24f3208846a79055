package smoothers

import (
	"context"

	"github.com/magma-opt/magma/framework"
)

// MFISTA is monotone FISTA (Beck and Teboulle, IEEE Trans. Image Process. 18,
// 2009), for convex f with a Lipschitz gradient. Where a step of FISTA would
// raise F, x stays and only y moves, towards the point that was refused. F - F*
// is still O(1/k^2). Its roles and parameters are those of ProxGradient.
type MFISTA ProxGradient

// Start implements framework.Method.
func (MFISTA) Start(_ context.Context, l framework.Level, x []float64, _ framework.Env) (framework.Iterator, error) {
	return startDescent(l, x, monotoneMomentum)
}

// SmoothOn implements framework.Smoother.
func (m MFISTA) SmoothOn(l framework.Level) (pre, post framework.Step, err error) {
	return ProxGradient(m).smoothing(l, monotoneMomentum)
}

// SolveOn implements framework.CoarseSolver.
func (m MFISTA) SolveOn(l framework.Level) (framework.Step, error) {
	return ProxGradient(m).solving(l, monotoneMomentum)
}

// admit reports whether p is no worse than x, and if so notes its objective.
func (d *descent) admit() bool {
	after := d.p.f + d.term.Value(d.p.at)
	ok := framework.NoWorse(d.level, d.x.at, d.p.at, d.objective, after)
	if ok {
		d.objective = after
	}
	return ok
}
