package features

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files"
)

// Missing says what becomes of a row with a gap. Messages call it --missing.
type Missing string

// The three ways. The empty string stands for Refuse.
const (
	Refuse Missing = "refuse"
	Drop   Missing = "drop"
	// Mean fills a gap with the mean of the column, and one in text with the
	// share of each value. It drops a row that lacks its response or a value set aside.
	Mean Missing = "mean"
)

// Encoding is all that [Learn] took from a table, as plain data for a model file.
type Encoding struct {
	Schema  files.Schema `json:"columns"`
	Missing Missing      `json:"missing"`
	// Categories has the sorted values of each column that Schema.Text lists.
	Categories [][]string `json:"categories,omitempty"`
	// Means has one entry for each column of the matrix, if Missing is Mean.
	Means []float64 `json:"means,omitempty"`
	// Target is the name of the response, if it has one.
	Target string `json:"target,omitempty"`
	// Classes is the two values of a response that is text, coded 0 and 1.
	Classes []string `json:"classes,omitempty"`
}

// Set is a table as numbers.
type Set struct {
	// Regression has the table's own matrix, not a copy, unless that has text or
	// gaps. A text column's names are like "island=Dream". B is nil in prediction.
	files.Regression
	// Aside is the table's, for the rows that were kept.
	Aside []files.Column
	// Rows lists the table's rows that were kept, or is nil if all were.
	Rows []int
	// TableRows counts the table's rows, with those that were dropped.
	TableRows int
}

// Width returns the number of columns of the matrix that the encoding makes.
func (e *Encoding) Width() int {
	width := e.Schema.Width - len(e.Schema.Omitted)
	for _, values := range e.Categories {
		width += len(values) - 2
	}
	return width
}

// Read reads and encodes another file. A column that it lacks, or a value that
// the first table did not have, is refused by name.
func (e *Encoding) Read(ctx context.Context, spec string, opts files.Options) (*Set, error) {
	if e.Missing == Mean && e.Means == nil {
		return nil, errors.New("the model has no means to fill gaps with; fit it with --missing mean")
	}
	if !e.isSound() {
		return nil, errors.New("the model's description of its columns is damaged")
	}
	table, err := files.ReadTableLike(ctx, spec, e.Schema, opts)
	if err != nil {
		return nil, err
	}
	set, err := e.apply(table)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", spec, err)
	}
	return set, nil
}

func (e *Encoding) apply(table *files.Table) (*Set, error) {
	s, err := newSource(table, e.Missing)
	if err != nil {
		return nil, err
	}
	for j := range s.cols {
		if _, isText := table.Words[j]; isText && !slices.Contains(e.Schema.Text, j) {
			i := slices.IndexFunc(s.column(j), linalg.IsFinite)
			if i < 0 {
				continue // Its text is all in rows that were dropped.
			}
			return nil, fmt.Errorf("%s: %q is text, where the model has a column of numbers", s.place(i, j), table.Words[j][int(s.column(j)[i])])
		}
	}
	return e.encode(s)
}

// isSound reports whether the parts of an encoding, which may come from a file, agree.
func (e *Encoding) isSound() bool {
	unsound := func(values []string) bool { return len(values) == 0 || !slices.IsSorted(values) }
	return e.Missing.check() == nil && len(e.Categories) == len(e.Schema.Text) && !slices.ContainsFunc(e.Categories, unsound) &&
		e.Width() > 0 && (e.Missing != Mean || len(e.Means) == e.Width())
}

func (m Missing) check() error {
	if m != "" && m != Refuse && m != Drop && m != Mean {
		return fmt.Errorf("--missing must be refuse, drop or mean, not %q", string(m))
	}
	return nil
}
