package smoothers

import (
	"context"

	"github.com/magma-opt/magma/framework"
)

// Auto picks the solver of a support level from its data: ProxNewton for a Huber
// loss, CoordinateDescent for many sparse columns or very many dense ones, and
// otherwise ActiveSet. Sparse columns go over to ActiveSet once coordinate descent has
// spent a quarter of what a factorisation would without converging, which is
// how strong correlation shows.
type Auto struct{}

// maxGram is the most columns that Auto factors: their Gram matrix takes 300 MB.
const maxGram = 6000

// SolveOn implements framework.CoarseSolver.
func (Auto) SolveOn(l framework.Level) (framework.Step, error) {
	if _, ok := l.(huberLevel); ok {
		return ProxNewton{}.SolveOn(l)
	}
	data, err := plainLasso("auto", l)
	if err != nil {
		return nil, err
	}
	exact := &activeSet{level: l, data: data}
	sweeping, err := CoordinateDescent{}.bind(l)
	wasted := 0 // sweeps in calls that did not reach their tolerance
	return func(ctx context.Context, x []float64) (int, error) {
		a, _ := data.Regression()
		m, n := a.Dims()
		// About this many sweeps cost as much as an exact solve.
		worth := n * n * n / (20 * (a.Entries() + n))
		if n <= maxGram && (a.Entries() > m*n/10 || worth < 200+4*wasted) {
			return exact.step(ctx, x)
		}
		sweeps, err := sweeping.step(ctx, x)
		if sweeps == sweeping.sweeps {
			wasted += sweeps
		}
		return sweeps, err
	}, err
}
