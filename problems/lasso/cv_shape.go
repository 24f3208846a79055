package lasso

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files"
)

// readShape reads the weights, the penalty factors and the groups.
func (p crossValidated) readShape(ctx context.Context, t *table) (shape *Shape, err error) {
	shape = p.bareShape()
	switch {
	case t.weights != nil && t.weights.Words != nil:
		return nil, fmt.Errorf("--weights: the column %q holds text, such as %q", t.weights.Name, t.weights.Words[0])
	case t.weights != nil:
		shape.Weights = t.weights.Values
	case p.Weights != "":
		shape.Weights, err = p.readNumbers(ctx, "--weights", p.Weights, t.rowAxis())
		if err != nil {
			return nil, err
		}
	}
	if p.PenaltyFactors != "" {
		shape.Factors, err = p.readNumbers(ctx, "--penalty-factors", p.PenaltyFactors, t.columnAxis())
		if err != nil {
			return nil, err
		}
		if linalg.Nonzeros(shape.Factors) == 0 {
			return nil, errors.New("every one of the --penalty-factors is 0, so there is no penalty to choose")
		}
	}
	if p.Groups != "" {
		labels, err := p.readLabels(ctx, "--groups", p.Groups, t.columnAxis())
		if err != nil {
			return nil, err
		}
		shape.Groups = groupsOf(labels)
	}
	return shape, nil
}

// axis relates the rows, or the columns, of the matrix to those of the table. A file
// beside the table may have an entry for each of either.
type axis struct {
	table  int   // the table's count
	origin []int // the table's row or column for each of the matrix
	wanted string
}

func (t *table) rowAxis() axis {
	if t.Rows == nil {
		return axis{table: t.TableRows, origin: linalg.Sequence(t.TableRows), wanted: fmt.Sprintf("%d rows", t.TableRows)}
	}
	return axis{table: t.TableRows, origin: t.Rows, wanted: fmt.Sprintf("%d rows, of which %d are kept", t.TableRows, len(t.Rows))}
}

func (t *table) columnAxis() axis {
	schema := t.encoding.Schema
	a := axis{table: schema.Width - len(schema.Omitted)}
	for j := range a.table {
		width := 1
		if k, isText := slices.BinarySearch(schema.Text, j); isText {
			width = len(t.encoding.Categories[k]) - 1
		}
		for range width {
			a.origin = append(a.origin, j)
		}
	}
	a.wanted = fmt.Sprintf("%d columns of features", a.table)
	if len(a.origin) != a.table {
		a.wanted += fmt.Sprintf(", which become %d", len(a.origin))
	}
	return a
}

// along returns an entry for each row or column of the matrix, or nil if the count suits neither.
func along[T string | float64](a axis, entries []T) []T {
	switch len(entries) {
	case a.table:
		picked := make([]T, len(a.origin))
		for k, at := range a.origin {
			picked[k] = entries[at]
		}
		return picked
	case len(a.origin):
		return entries
	}
	return nil
}

func (p crossValidated) readNumbers(ctx context.Context, flag, spec string, a axis) ([]float64, error) {
	entries, err := files.ReadVector(ctx, spec, p.besideOptions())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	numbers := along(a, entries)
	if numbers == nil {
		return nil, fmt.Errorf("%s: %s has %d entries, and the data have %s", flag, spec, len(entries), a.wanted)
	}
	return numbers, nil
}

// readLabels tries the smaller count first, since the larger could take a header for a label.
func (p crossValidated) readLabels(ctx context.Context, flag, spec string, a axis) ([]string, error) {
	fewer, more := min(a.table, len(a.origin)), max(a.table, len(a.origin))
	labels, err := files.ReadLabels(ctx, spec, fewer, p.besideOptions())
	if err != nil && more > fewer && !isPipe(spec) {
		labels, err = files.ReadLabels(ctx, spec, more, p.besideOptions())
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w; the data have %s", flag, err, a.wanted)
	}
	return along(a, labels), nil
}

// isPipe reports whether spec names something that cannot be read twice.
func isPipe(spec string) bool {
	info, err := os.Stat(spec)
	return err == nil && !info.Mode().IsRegular()
}
