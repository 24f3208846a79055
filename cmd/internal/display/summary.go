package display

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/magma-opt/magma/cmd/internal/result"
)

// shown is the number of coefficients in a summary.
const shown = 10

// Summary writes what a person wants to know of a solve. The entries of the
// answer are listed if they have names, or are few.
func Summary(w io.Writer, r *result.Run, answer []float64, names []string) {
	section := func(t Table) {
		if len(t.Rows) > 0 {
			fmt.Fprintln(w)
			t.Print(w, "  ")
		}
	}
	Heading(w, r.Problem+" by "+Method(r))
	section(levels(r))
	if len(r.Path) > 0 {
		fmt.Fprintln(w)
		printPath(w, r)
	}
	section(facts(r, len(answer)))
	section(coefficients(answer, names))
}

// Method names the method of a run with its parts.
func Method(r *result.Run) string {
	p := r.Parts
	if p == (result.Parts{}) {
		return r.Method
	}
	return fmt.Sprintf("%s (model %s, operator %s, smoother %s, solver %s)", r.Method, p.CoarseModel, p.Operator, p.Smoother, p.CoarseSolver)
}

func levels(r *result.Run) Table {
	t := Table{Align: "rrrrr", Header: []string{"level", "variables", "visits", "steps", "time"}}
	for i, l := range r.Levels {
		t.Add(strconv.Itoa(i), Count(l.Dim), Count(l.Visits), Count(l.Steps), Seconds(l.Seconds))
	}
	return t
}

func facts(r *result.Run, size int) Table {
	t, c := Table{Align: "ll"}, r.Certificate
	status := fmt.Sprintf("%s after %s", r.Status, Counted(r.Iterations, "iteration"))
	if r.Cycles > 0 {
		status += fmt.Sprintf(" and %s (%s accepted)", Counted(r.Cycles, "cycle"), Count(r.CoarseSteps.Accepted))
	}
	t.Add("status", status)
	t.Add("objective", Objective(float64(r.Objective)))
	bound := fmt.Sprintf("tolerance %g", c.Tolerance)
	if r.Stop == result.StopMapping {
		bound = fmt.Sprintf("the stop was |x - prox(x)| < %g, which proves nothing", c.Tolerance)
	}
	t.Add("certificate", fmt.Sprintf("%s %s (%s)", Words(cmp.Or(c.Kind, "value")), Small(float64(c.Value)), bound))
	if meaning := meaningOf(r); meaning != "" {
		t.Add("", meaning)
	}
	t.Add("time", times(r.Seconds))
	if c := r.Communication; c != nil {
		t.Add("ranks", fmt.Sprintf("%s, by %s; %s moved %s bytes", Count(r.Ranks), c.Blocks, Counted(c.Rounds, "round"), Count(c.Bytes)))
	}
	if r.Resumed > 0 {
		t.Add("resumed", Counted(r.Resumed, "point")+" from the checkpoint")
	}
	t.Add("non-zeros", Count(r.Nonzeros)+" of "+Count(size))
	for _, name := range detailNames(r) {
		t.Add(Words(name), r.Details[name].String())
	}
	return t
}

func times(s result.Seconds) string {
	return fmt.Sprintf("%s to solve, %s to load, %s in all", Seconds(s.Solve), Seconds(s.Load), Seconds(s.Total))
}

// meaningOf says whether the certificate proves anything.
func meaningOf(r *result.Run) string {
	switch c := r.Certificate; {
	case math.IsNaN(float64(c.Value)) || math.IsInf(float64(c.Value), 1):
		return ""
	case c.Proof:
		return "a proof: the objective is within that share of the optimum"
	case c.SecondTest != nil:
		return "not a proof; a second test, free of scale, gave " + Small(float64(*c.SecondTest))
	}
	return "not a proof: only a duality gap is"
}

// detailNames leaves out the count of non-zeros, which every result has anyway.
func detailNames(r *result.Run) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(r.Details)), func(name string) bool { return name == "nonzeros" })
}

func coefficients(answer []float64, names []string) Table {
	t := Table{Align: "lr", Header: []string{"variable", "value"}}
	if names == nil && len(answer) > shown {
		return t
	}
	var order []int
	for i, v := range answer {
		if v != 0 || len(answer) <= shown {
			order = append(order, i)
		}
	}
	if len(answer) > shown {
		t.Header[0] = "largest"
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(math.Abs(answer[j]), math.Abs(answer[i])) })
	}
	for _, i := range order[:min(shown, len(order))] {
		name := "x" + strconv.Itoa(i+1)
		if i < len(names) {
			name = names[i]
		}
		if answer[i] == 0 {
			t.Add(name, "0")
		} else {
			t.Add(name, fmt.Sprintf("%#.7g", answer[i]))
		}
	}
	return t
}
