package smoothers

import (
	"context"

	"github.com/magma-opt/magma/framework"
)

// RestartedFISTA is FISTA that drops its momentum whenever a step turns against it
// (O'Donoghue and Candes, Found. Comput. Math. 15, 2015). It has no O(1/k^2) bound, and
// on most problems converges linearly and several times sooner. It is the one-level
// method that a coarse model has to beat.
type RestartedFISTA struct{}

// Start implements framework.Method.
func (RestartedFISTA) Start(_ context.Context, l framework.Level, x []float64, _ framework.Env) (framework.Iterator, error) {
	return startDescent(l, x, restartedMomentum)
}

// turnsBack reports whether the gradient step from the given point to p opposes the move from x to p.
func (d *descent) turnsBack(from []float64) bool {
	x := d.x.at[:len(from)]
	sum := 0.0
	for i, p := range d.p.at[:len(from)] {
		sum += (p - from[i]) * (p - x[i])
	}
	return sum < 0
}
