package model

import (
	"context"
	"encoding/csv"
	"io"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files"
)

// Predictions is what a model says of each row of a table.
type Predictions struct {
	// Values has the fitted mean of each row, or the probability of the second of
	// Classes. It is NaN for a row that was dropped for its gaps.
	Values []float64
	// Classes is nil unless the model classifies.
	Classes []string
	// Notes says what the reader assumed or left out.
	Notes []string
}

// Predict reads a file with the model's columns, and applies the model to it.
func (m *Model) Predict(ctx context.Context, spec string, opts files.Options) (*Predictions, error) {
	set, err := m.Encoding.Read(ctx, spec, opts)
	if err != nil {
		return nil, err
	}
	rows, cols := set.A.Dims()
	x, z := make([]float64, cols), make([]float64, rows)
	for _, c := range m.Coefficients {
		x[c.Column] = c.Value
	}
	set.A.MulVec(z, x)
	p := &Predictions{Values: linalg.Filled(set.TableRows, math.NaN()), Notes: set.Notes}
	for i, v := range z {
		row := i
		if set.Rows != nil {
			row = set.Rows[i]
		}
		p.Values[row] = m.mean(m.Intercept + v)
	}
	if set.Rows != nil {
		p.Notes = append(p.Notes, "those rows keep their places, with the prediction NaN")
	}
	if m.Classifies() {
		p.Classes = m.Encoding.Classes
	}
	return p, nil
}

// mean returns the expected response for a value of the linear predictor.
func (m *Model) mean(z float64) float64 {
	switch m.Loss {
	case "logistic":
		return 1 / (1 + math.Exp(-z))
	case "poisson":
		return math.Exp(z)
	}
	return z
}

// Label returns the likelier class of a row, or "" if the row was dropped.
func (p *Predictions) Label(row int) string {
	switch v := p.Values[row]; {
	case math.IsNaN(v):
		return ""
	case v > 0.5:
		return p.Classes[1]
	}
	return p.Classes[0]
}

// Write saves the predictions whole or not at all, as the extension of path says.
func (p *Predictions) Write(path string) error {
	if strings.EqualFold(filepath.Ext(path), ".csv") {
		return files.WriteAtomic(path, p.WriteCSV)
	}
	return files.WriteMatrix(path, len(p.Values), 1, p.Values, nil, nil)
}

// WriteCSV writes a header and a line for each row.
func (p *Predictions) WriteCSV(w io.Writer) error {
	header := []string{"prediction"}
	if p.Classes != nil {
		header = []string{"probability", "label"}
	}
	table := csv.NewWriter(w)
	_ = table.Write(header) // The writer keeps its error.
	for i, v := range p.Values {
		cells := []string{strconv.FormatFloat(v, 'g', -1, 64)}
		if p.Classes != nil {
			cells = append(cells, labelCell(p.Label(i)))
		}
		_ = table.Write(cells)
	}
	table.Flush()
	return table.Error()
}

// labelCell keeps a spreadsheet from running a label as a formula, but leaves -1 a number.
func labelCell(label string) string {
	if v, err := strconv.ParseFloat(label, 64); err == nil && linalg.IsFinite(v) {
		return label
	}
	return files.GuardCell(label)
}
