package run

import (
	"bytes"
	"encoding/csv"
	"io"
	"math"
	"strconv"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/problems/files"
)

// Trace is a CSV table with a row for each step. It is held in memory, so that
// the solve never waits for a disk.
type Trace struct {
	text bytes.Buffer
	rows *csv.Writer
}

// NewTrace returns a trace with only its header.
func NewTrace() *Trace {
	t := &Trace{}
	t.rows = csv.NewWriter(&t.text)
	t.row("iteration", "kind", "level", "dim", "seconds", "objective", "certificate", "step_length", "reason", "point")
	return t
}

// Add appends a step of the given point of a path.
func (t *Trace) Add(point int, e framework.Event) {
	t.row(strconv.Itoa(e.Iteration), string(e.Kind), strconv.Itoa(e.Level), strconv.Itoa(e.Dim), cell(e.Elapsed.Seconds()),
		cell(e.Objective), cell(e.Certificate), stepLength(e), files.GuardCell(e.Reason), strconv.Itoa(point))
}

func (t *Trace) row(cells ...string) { _ = t.rows.Write(cells) } // A Buffer does not fail.

// stepLength is the best length where that was measured, to the digits that it has.
func stepLength(e framework.Event) string {
	const digits = 3
	if e.BestLength > 0 {
		return strconv.FormatFloat(e.BestLength, 'g', digits, 64)
	}
	return cell(e.Length)
}

// cell leaves what was not measured empty.
func cell(v float64) string {
	if math.IsNaN(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// WriteCSV writes the table.
func (t *Trace) WriteCSV(w io.Writer) error {
	t.rows.Flush()
	_, err := w.Write(t.text.Bytes())
	return err
}
