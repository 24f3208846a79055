package display

import (
	"fmt"
	"io"
	"slices"

	"github.com/mattn/go-runewidth"

	"github.com/magma-opt/magma/cmd/internal/result"
)

// Verdict returns the identity of a probe, with a question mark if it is ambiguous, or why it has none.
func Verdict(p result.Probe) string {
	switch {
	case p.Identity != nil && p.Ambiguous:
		return *p.Identity + " ?"
	case p.Identity != nil:
		return *p.Identity
	case p.Rejected:
		return "(stranger)"
	}
	return "(no answer)"
}

// The columns of Probes that hold names.
const (
	probeColumn = iota
	identityColumn
	runnerUpColumn
)

// Probes has a row for each.
func Probes(results []result.Probe) Table {
	t := Table{Align: "lllrrl", Header: []string{"probe", "identity", "runner-up", "margin", "concentration", "status"}}
	for _, p := range results {
		if len(p.Ranking) < 2 {
			t.Add(p.Probe, Verdict(p), "", "", "", string(p.Status))
			continue
		}
		t.Add(p.Probe, Verdict(p), p.Ranking[1].Person, fmt.Sprintf("%.2f", p.Margin), fmt.Sprintf("%.3f", p.Concentration), string(p.Status))
	}
	return t
}

// Recognition writes the table of Probes within 80 columns. Long paths lose their starts;
// then the runners-up go, and only then the middles of the identities.
func Recognition(w io.Writer, results []result.Probe) {
	const (
		indent = "  "
		// A path is cut to the first of these before the runners-up go, and to the second before a name is.
		fairPath, leastPath = 20, 14
	)
	t := Probes(results)
	excess := func() int { return len(indent) + t.width() - Screen }
	t.narrow(probeColumn, excess(), fairPath, cutStart)
	if excess() > 0 {
		t = Probes(results)
		t.drop(runnerUpColumn)
	}
	t.narrow(probeColumn, excess(), leastPath, cutStart)
	t.narrow(identityColumn, excess(), 0, cutMiddle)
	t.Print(w, indent)
	if slices.ContainsFunc(results, func(p result.Probe) bool { return p.Identity != nil && p.Ambiguous }) {
		fmt.Fprintln(w, "\n? marks an answer whose runner-up is nearly as good.")
	}
}

// narrow takes up to the given width from a column, but leaves it the least.
func (t *Table) narrow(column, by, least int, cut func(cell string, width int) string) {
	width := max(t.widths()[column]-by, least)
	for _, row := range t.Rows {
		if cell := Plain(row[column]); runewidth.StringWidth(cell) > width {
			row[column] = cut(cell, width)
		}
	}
}

func (t *Table) drop(column int) {
	t.Align, t.Header = t.Align[:column]+t.Align[column+1:], slices.Delete(t.Header, column, column+1)
	for i, row := range t.Rows {
		t.Rows[i] = slices.Delete(row, column, column+1)
	}
}

const ellipsis = "..."

func cutStart(cell string, width int) string {
	return runewidth.TruncateLeft(cell, runewidth.StringWidth(cell)-width+len(ellipsis), ellipsis)
}

func cutMiddle(cell string, width int) string {
	head := (width - len(ellipsis)) / 2
	return runewidth.Truncate(cell, head, "") + cutStart(cell, width-head)
}
