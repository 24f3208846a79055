package display

import (
	"fmt"
	"math"

	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/framework"
)

// Best returns the least objective that any trial reached.
func Best(c result.Comparison) float64 {
	best := math.Inf(1)
	for _, r := range c.Runs {
		for _, t := range r.Trials {
			if float64(t.Objective) < best {
				best = float64(t.Objective)
			}
		}
	}
	return best
}

// Excess returns how far an objective is above the best, relative to that.
func Excess(objective, best float64) float64 {
	if best == 0 {
		return objective
	}
	return (objective - best) / math.Abs(best)
}

// Comparison lays out the runs. Times are set against the fastest run that
// converged; that of a run which did not is only a lower bound.
func Comparison(c result.Comparison) Table {
	best, fastest, repeated := Best(c), math.Inf(1), false
	for _, r := range c.Runs {
		if repeated = repeated || len(r.Trials) > 1; r.Status == framework.Converged {
			fastest = min(fastest, r.Seconds.Solve)
		}
	}
	t := Table{Align: "llrrrrrr", Header: []string{"method", "status", "time", "ratio", "iterations", "cycles", "above best", "certificate"}}
	if repeated {
		t.Align, t.Header = t.Align+"r", append(t.Header, "range of times")
	}
	for _, r := range c.Runs {
		status, ratio, cycles := string(r.Status), Ratio(r.Seconds.Solve/fastest), "-"
		least, most, alike := math.Inf(1), 0.0, 0
		for _, trial := range r.Trials {
			if least, most = min(least, trial.Seconds), max(most, trial.Seconds); trial.Status == r.Status {
				alike++
			}
		}
		if alike < len(r.Trials) {
			status += fmt.Sprintf(" (%d of %d)", alike, len(r.Trials))
		}
		switch {
		case r.Status != framework.Converged && r.Seconds.Solve < fastest:
			ratio = "-"
		case r.Status != framework.Converged:
			ratio = ">" + ratio
		}
		if r.Parts != (result.Parts{}) {
			cycles = Count(r.Cycles)
		}
		row := []string{r.Label, status, Seconds(r.Seconds.Solve), ratio, Count(r.Iterations), cycles,
			Small(Excess(float64(r.Objective), best)), Small(float64(r.Certificate.Value))}
		if repeated {
			row = append(row, Seconds(least)+" to "+Seconds(most))
		}
		t.Add(row...)
	}
	return t
}
