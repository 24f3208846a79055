package display

import (
	"fmt"
	"math"
	"slices"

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

// WorkNote explains two columns of a Comparison.
const WorkNote = "factor: the share of the certificate left by a cycle, or a one-level iteration.\n" +
	"work: an estimate, in evaluations of the finest f, without the set-up."

// Comparison lays out the runs' times, their work, and any parts in which they differ.
func Comparison(c result.Comparison) []Table {
	tables := []Table{timesOf(c), workOf(c)}
	if parts := differingParts(c); len(parts.Header) > 1 {
		tables = append(tables, parts)
	}
	return tables
}

// timesOf sets each run against the fastest that converged.
func timesOf(c result.Comparison) Table {
	best, fastest := Best(c), math.Inf(1)
	for _, r := range c.Runs {
		if r.Status == framework.Converged {
			fastest = min(fastest, r.Seconds.Solve)
		}
	}
	t := Table{Align: "llrrrr", Header: []string{"method", "status", "time", "ratio", "above best", "certificate"}}
	for _, r := range c.Runs {
		t.Add(r.Label, statusOf(r), Seconds(r.Seconds.Solve), ratioOf(r, fastest),
			Small(Excess(float64(r.Objective), best)), Small(float64(r.Certificate.Value)))
	}
	return t
}

func statusOf(r result.Contender) string {
	alike := 0
	for _, trial := range r.Trials {
		if trial.Status == r.Status {
			alike++
		}
	}
	if alike < len(r.Trials) {
		return fmt.Sprintf("%s (%d of %d)", r.Status, alike, len(r.Trials))
	}
	return string(r.Status)
}

// ratioOf is only a lower bound for a run that did not converge.
func ratioOf(r result.Contender, fastest float64) string {
	switch {
	case r.Status == framework.Converged:
		return Ratio(r.Seconds.Solve / fastest)
	case r.Seconds.Solve < fastest:
		return "-"
	}
	return ">" + Ratio(r.Seconds.Solve/fastest)
}

func workOf(c result.Comparison) Table {
	t := Table{Align: "lrrrr", Header: []string{"method", "iterations", "cycles", "factor", "work"}}
	isRepeated := slices.ContainsFunc(c.Runs, func(r result.Contender) bool { return len(r.Trials) > 1 })
	if isRepeated {
		t.Align, t.Header = t.Align+"r", append(t.Header, "range of times")
	}
	for _, r := range c.Runs {
		cycles, work := "-", "-"
		if r.Parts != (result.Parts{}) {
			cycles = Count(r.Cycles)
		}
		if r.Work > 0 {
			work = Count(int(math.Ceil(r.Work)))
		}
		row := []string{r.Label, Count(r.Iterations), cycles, factor(float64(r.Factor)), work}
		if isRepeated {
			row = append(row, rangeOfTimes(r.Trials))
		}
		t.Add(row...)
	}
	return t
}

// factor gives two digits of f or, if that is near 1, of its distance from 1.
func factor(f float64) string {
	const mostDecimals = 7
	switch {
	case math.IsNaN(f):
		return "-"
	case f > 0.9 && f < 1:
		return fmt.Sprintf("%.*f", min(1-int(math.Floor(math.Log10(1-f))), mostDecimals), f)
	case f >= 0.1:
		return threeDigits(f)
	}
	return fmt.Sprintf("%.2g", f)
}

func rangeOfTimes(trials []result.Trial) string {
	least, most := math.Inf(1), 0.0
	for _, trial := range trials {
		least, most = min(least, trial.Seconds), max(most, trial.Seconds)
	}
	return Seconds(least) + " to " + Seconds(most)
}

// differingParts has a column for each kind of part that is not the same in all of the
// multilevel runs. Naming one part picks others to suit it, and those change the result too.
func differingParts(c result.Comparison) Table {
	runs := slices.DeleteFunc(slices.Clone(c.Runs), func(r result.Contender) bool { return r.Parts == result.Parts{} })
	t := Table{Align: "l", Header: []string{"method"}}
	for _, r := range runs {
		t.Add(r.Label)
	}
	for _, kind := range []struct {
		header string
		of     func(result.Parts) string
	}{
		{"model", func(p result.Parts) string { return p.CoarseModel }},
		{"operator", func(p result.Parts) string { return p.Operator }},
		{"smoother", func(p result.Parts) string { return p.Smoother }},
		{"solver", func(p result.Parts) string { return p.CoarseSolver }},
	} {
		if !slices.ContainsFunc(runs, func(r result.Contender) bool { return kind.of(r.Parts) != kind.of(runs[0].Parts) }) {
			continue
		}
		t.Align, t.Header = t.Align+"l", append(t.Header, kind.header)
		for i, r := range runs {
			t.Rows[i] = append(t.Rows[i], kind.of(r.Parts))
		}
	}
	return t
}
