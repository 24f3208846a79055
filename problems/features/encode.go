package features

import (
	"fmt"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/memory"
)

// encode makes the set, but for its response.
func (e *Encoding) encode(s *source) (*Set, error) {
	set := &Set{Rows: s.kept}
	set.Data = s.Data
	set.TableRows, _ = s.A.Dims()
	for _, c := range s.Aside {
		set.Aside = append(set.Aside, s.keep(c))
	}
	if _, isSparse := s.A.(*linalg.Sparse); isSparse && s.kept != nil {
		set.A = s.A.SelectRows(s.kept) // It has neither text nor gaps.
	} else if len(s.Words) > 0 || s.gapped != nil || s.kept != nil {
		m, err := e.expand(s)
		if err != nil {
			return nil, err
		}
		set.A, set.Names = linalg.NewDense(s.rows, len(m.names), m.values, linalg.ColMajor), m.names
		if m.filled > 0 {
			s.notef("filled gaps with the mean of their column: %d in all", m.filled)
		}
	}
	set.Notes = s.notes
	return set, nil
}

// matrix grows by a column at a time.
type matrix struct {
	values []float64
	names  []string
	means  []float64
	filled int // gaps
}

func (e *Encoding) expand(s *source) (*matrix, error) {
	const bytesPerEntry = 8
	width := e.Width()
	if err := memory.Check(bytesPerEntry*float64(s.rows)*float64(width), fmt.Sprintf("the encoded %d x %d matrix", s.rows, width)); err != nil {
		return nil, err
	}
	m := &matrix{values: make([]float64, 0, s.rows*width), means: e.Means}
	for j := range s.cols {
		cells := s.column(j)
		for _, v := range cells {
			if math.IsNaN(v) {
				m.filled++
			}
		}
		k, isText := slices.BinarySearch(e.Schema.Text, j)
		if !isText {
			m.add(s.name(j), cells, func(v float64) float64 { return v })
			continue
		}
		categories := e.Categories[k]
		if err := s.recode(j, cells, categories); err != nil {
			return nil, err
		}
		for place := 1; place < len(categories); place++ {
			m.add(s.name(j)+"="+categories[place], cells, indicator(place))
		}
	}
	return m, nil
}

func indicator(place int) func(float64) float64 {
	return func(v float64) float64 {
		if int(v) == place {
			return 1
		}
		return 0
	}
}

// add appends a column with the value of each cell. A gap is left only where there are means.
func (m *matrix) add(name string, cells []float64, value func(float64) float64) {
	for _, v := range cells {
		if math.IsNaN(v) {
			m.values = append(m.values, m.means[len(m.names)])
		} else {
			m.values = append(m.values, value(v))
		}
	}
	m.names = append(m.names, name)
}

// recode turns the cells of feature j from places in the table's words into places in categories.
func (s *source) recode(j int, cells []float64, categories []string) error {
	for i, v := range cells {
		if math.IsNaN(v) {
			continue
		}
		word := s.Words[j][int(v)]
		place, found := slices.BinarySearch(categories, word)
		if !found {
			return fmt.Errorf("%s: the model was not fitted to the value %q; it knows %s", s.place(i, j), word, sample(categories))
		}
		cells[i] = float64(place)
	}
	return nil
}
