package features

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files"
)

// source is a table without the rows that are dropped.
type source struct {
	*files.Table
	rows, cols int
	kept       []int // the table's rows, or nil for all
	gapped     []int // the features that have a gap
	notes      []string
}

func newSource(table *files.Table, missing Missing) (*source, error) {
	s := &source{Table: table, notes: slices.Clone(table.Notes)}
	s.rows, s.cols = table.A.Dims()
	// A gap is NaN, so it shows in the sum of its column, which costs one fast pass.
	for j, sum := range columnSums(table.A) {
		if math.IsNaN(sum) && slices.ContainsFunc(s.column(j), math.IsNaN) {
			s.gapped = append(s.gapped, j)
		}
	}
	beside := slices.Clone(table.Aside)
	if table.Response != nil {
		beside = append(beside, *table.Response)
	}

	lost := make([]bool, s.rows)
	for _, c := range beside {
		if err := s.lose(lost, c, missing); err != nil {
			return nil, err
		}
	}
	if missing != Mean {
		for _, j := range s.gapped {
			if err := s.lose(lost, files.Column{Name: s.name(j), Values: s.column(j)}, missing); err != nil {
				return nil, err
			}
		}
	}
	return s, s.drop(lost)
}

func columnSums(a linalg.Matrix) []float64 {
	rows, cols := a.Dims()
	sums := make([]float64, cols)
	a.MulTransVec(sums, linalg.Filled(rows, 1))
	return sums
}

// lose marks the rows in which a column has gaps, or refuses them.
func (s *source) lose(lost []bool, c files.Column, missing Missing) error {
	gaps := 0
	for i, v := range c.Values {
		if math.IsNaN(v) {
			lost[i] = true
			gaps++
		}
	}
	switch {
	case gaps > 0 && missing != Drop && missing != Mean:
		first := s.Place(slices.IndexFunc(c.Values, math.IsNaN))
		return fmt.Errorf("%s: a value of %q is missing (%d of %d are); leave out such rows with --missing drop, or fill the features' gaps with --missing mean", first, c.Name, gaps, s.rows)
	case gaps == s.rows:
		return fmt.Errorf("every value of %q is missing", c.Name)
	}
	return nil
}

func (s *source) drop(lost []bool) error {
	first := slices.Index(lost, true)
	if first < 0 {
		return nil
	}
	for i := range lost {
		if !lost[i] {
			s.kept = append(s.kept, i)
		}
	}
	if s.kept == nil {
		return errors.New("every row has a missing value; fill the gaps with --missing mean, or leave out the emptiest columns with --drop")
	}
	s.notef("left out %d of %d rows for their missing values, from %s", s.rows-len(s.kept), s.rows, s.Place(first))
	s.rows = len(s.kept)
	return nil
}

func (s *source) notef(format string, args ...any) {
	s.notes = append(s.notes, fmt.Sprintf(format, args...))
}

// tableRow returns the table's row for one that was kept.
func (s *source) tableRow(i int) int {
	if s.kept == nil {
		return i
	}
	return s.kept[i]
}

// column copies feature j, in the rows that were kept.
func (s *source) column(j int) []float64 {
	values := make([]float64, s.rows)
	for i := range values {
		values[i] = s.A.At(s.tableRow(i), j)
	}
	return values
}

// keep copies a column beside the features, in the rows that were kept.
func (s *source) keep(c files.Column) files.Column {
	values := make([]float64, s.rows)
	for i := range values {
		values[i] = c.Values[s.tableRow(i)]
	}
	c.Values = values
	return c
}

// name falls back on the number that feature j has among the file's columns.
func (s *source) name(j int) string {
	if s.Names != nil {
		return s.Names[j]
	}
	for _, omitted := range s.Schema.Omitted {
		if omitted <= j {
			j++
		}
	}
	return fmt.Sprintf("column %d", j+1)
}

func (s *source) place(i, j int) string {
	return fmt.Sprintf("%s, in %q", s.Place(s.tableRow(i)), s.name(j))
}
