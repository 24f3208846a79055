package display

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/magma-opt/magma/cmd/internal/result"
)

// Fit writes what a person wants to know of a fit that has chosen its penalty.
func Fit(w io.Writer, f *result.Fit) {
	Paragraph(w, "", "model of "+cmp.Or(f.Target, "the response")+": "+FitSetting(f))
	for _, t := range []Table{Choices(f), fitFacts(f), Largest(f, shown)} {
		fmt.Fprintln(w)
		t.Print(w, "  ")
	}
	if notes := FitNotes(f); notes != nil {
		fmt.Fprintln(w)
		for _, note := range notes {
			Paragraph(w, "  note: ", note)
		}
	}
}

// FitSetting says in a line what was fitted.
func FitSetting(f *result.Fit) string {
	return fmt.Sprintf("%s, %s, loss %s, %s, %s",
		Counted(f.Rows, "row"), Counted(f.Columns, "column"), f.Loss, Counted(f.Folds, "fold"), Counted(len(f.Path), "alpha"))
}

// Choices has a row for each of the two rules.
func Choices(f *result.Fit) Table {
	t := Table{Align: "lrrrrl", Header: []string{"rule", "alpha", f.Measure, "standard error", "non-zeros", ""}}
	add := func(rule string, alpha result.Number) {
		p, mark := f.Path[slices.IndexFunc(f.Path, func(p result.Penalty) bool { return p.Alpha == alpha })], ""
		if rule == f.Choose {
			mark = "chosen"
		}
		t.Add(rule, Digits(float64(p.Alpha)), Digits(float64(p.Error)), fmt.Sprintf("%.5g", p.StandardError), Count(p.Nonzeros), mark)
	}
	add(result.ChooseMin, f.AlphaMin)
	add(result.ChooseOneSE, f.AlphaOneSE)
	return t
}

// Digits gives an estimate to seven digits.
func Digits(v float64) string { return fmt.Sprintf("%.7g", v) }

// Certified says how many of a fit's solves were, and how well.
func Certified(f *result.Fit) string {
	c := f.Certificate
	return fmt.Sprintf("%s: %s of %s certified; the worst %s is %s (tolerance %g)",
		f.Status, Count(f.Solves.Certified), Counted(f.Solves.Planned, "solve"), Words(c.Kind), Small(float64(c.Value)), c.Tolerance)
}

func fitFacts(f *result.Fit) Table {
	t := Table{Align: "ll"}
	t.Add("status", Certified(f))
	t.Add("time", times(f.Seconds))
	if f.Labels != nil {
		t.Add("predicts", fmt.Sprintf("the probability of %q, against %q", f.Labels[1], f.Labels[0]))
	}
	return t
}

// Largest lists the intercept and at most so many of the chosen coefficients. They are
// ranked as the penalty saw them, so that the units of a standardised column do not matter.
func Largest(f *result.Fit, most int) Table {
	ranked := BySize(f.Path[f.Index].Coefficients)
	t := Table{Align: "lrr", Header: []string{"largest", "coefficient", "standardised"}}
	for _, c := range ranked[:min(most, len(ranked))] {
		t.Add(c.Name, Digits(c.Value), fmt.Sprintf("%.4g", c.Scaled))
	}
	if more := len(ranked) - most; more > 0 {
		t.Add("("+Count(more)+" more)", "", "")
	}
	t.Add("(intercept)", Digits(float64(f.Intercept)), "")
	if !IsStandardised(ranked) {
		t.Align, t.Header = t.Align[:2], t.Header[:2]
		for i, row := range t.Rows {
			t.Rows[i] = row[:2]
		}
	}
	return t
}

// IsStandardised reports whether any of the coefficients was penalised on another scale than its own.
func IsStandardised(list result.Coefficients) bool {
	return slices.ContainsFunc(list, func(c result.Coefficient) bool { return c.Scaled != c.Value })
}

// BySize returns the coefficients with the largest scaled value first.
func BySize(list result.Coefficients) result.Coefficients {
	return slices.SortedStableFunc(slices.Values(list), func(a, b result.Coefficient) int {
		return cmp.Compare(math.Abs(b.Scaled), math.Abs(a.Scaled))
	})
}

// FitNotes returns what the reader assumed, and any doubt about the choice.
func FitNotes(f *result.Fit) (notes []string) {
	if f.Notes != "" {
		notes = strings.Split(f.Notes, "; ")
	}
	if len(f.Path) > 1 && f.AlphaMin == f.Path[len(f.Path)-1].Alpha {
		notes = append(notes, "the error is least at the last penalty, so a smaller --lambda-ratio may do better")
	}
	return notes
}
