package features

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/problems/files"
)

// Learn encodes a table from [files.ReadTable], and returns the encoding too.
// Only the rows that are kept count towards the categories and the means. A
// response that is text must have two values: the greater is coded 1.
func Learn(table *files.Table, missing Missing) (*Set, *Encoding, error) {
	if err := missing.check(); err != nil {
		return nil, nil, err
	}
	if table.Response == nil {
		return nil, nil, errors.New("the table has no response")
	}
	s, err := newSource(table, missing)
	if err != nil {
		return nil, nil, err
	}
	e := &Encoding{Schema: table.Schema, Missing: cmp.Or(missing, Refuse), Target: table.Response.Name}
	response, err := e.learnResponse(s)
	if err != nil {
		return nil, nil, err
	}
	if err := e.learnCategories(s); err != nil {
		return nil, nil, err
	}
	if missing == Mean {
		if err := e.learnMeans(s); err != nil {
			return nil, nil, err
		}
	}
	set, err := e.encode(s)
	if err != nil {
		return nil, nil, err
	}
	set.B, set.Target = response, e.Target
	return set, e, nil
}

// tally returns the words that a column uses, in their order, and the count of each.
func tally(c files.Column) (used []string, counts []int) {
	all := make([]int, len(c.Words))
	for _, v := range c.Values {
		if !math.IsNaN(v) {
			all[int(v)]++
		}
	}
	for k, count := range all {
		if count > 0 {
			used, counts = append(used, c.Words[k]), append(counts, count)
		}
	}
	return used, counts
}

func total(counts []int) (sum int) {
	for _, count := range counts {
		sum += count
	}
	return sum
}

// sample quotes the first few values for a message.
func sample(values []string) string {
	const most = 5
	var quoted []string
	for _, v := range values[:min(len(values), most)] {
		quoted = append(quoted, fmt.Sprintf("%.40q", v))
	}
	if len(values) > most {
		quoted = append(quoted, "...")
	}
	return strings.Join(quoted, ", ")
}

func (e *Encoding) learnResponse(s *source) ([]float64, error) {
	response := s.keep(*s.Response)
	if response.Words == nil {
		return response.Values, nil
	}
	e.Classes, _ = tally(response)
	if len(e.Classes) != 2 {
		return nil, fmt.Errorf("the response %q is text, so it needs two values, but it has %d: %s", e.Target, len(e.Classes), sample(e.Classes))
	}
	for i, v := range response.Values {
		response.Values[i] = float64(slices.Index(e.Classes, response.Words[int(v)]))
	}
	s.notef("the response is 0 for %q and 1 for %q", e.Classes[0], e.Classes[1])
	return response.Values, nil
}

const (
	// fewValues can be categories however short the table is.
	fewValues = 10
	// manyValues are more likely codes, dates or free text, however long it is.
	manyValues = 250
)

// looksLikeIdentifiers reports whether a column has too many values for a
// coefficient of each to mean anything: one a row, or fewer than two rows to each.
func looksLikeIdentifiers(values, cells int) bool {
	return values == cells && values > 2 || values > fewValues && 2*values > cells || values > manyValues
}

func (e *Encoding) learnCategories(s *source) error {
	var described []string
	for _, j := range e.Schema.Text {
		name := s.name(j)
		values, counts := tally(files.Column{Values: s.column(j), Words: s.Words[j]})
		if values == nil {
			return fmt.Errorf("every value of %q is missing; leave it out with --drop", name)
		}
		if looksLikeIdentifiers(len(values), total(counts)) && !slices.Contains(s.Declared, j) {
			return fmt.Errorf("%q has %d different values in %d rows (%s), so it looks like identifiers, dates or free text; leave it out with --drop, or insist with --categorical",
				name, len(values), total(counts), sample(values))
		}
		s.noteTwins(name, values)
		e.Categories = append(e.Categories, values)
		described = append(described, fmt.Sprintf("%q (%d)", name, len(values)))
	}
	if e.Width() == 0 {
		return errors.New("no column is left for the matrix, as each has only one value")
	}
	if described != nil {
		s.notef("took the values of text columns as categories: %s", strings.Join(described, ", "))
	}
	return nil
}

// noteTwins points out two values that are likely one.
func (s *source) noteTwins(name string, values []string) {
	seen := map[string]string{}
	for _, v := range values {
		plain := strings.ToLower(strings.TrimRight(norm.NFKC.String(v), "."))
		if twin, ok := seen[plain]; ok {
			s.notef("%q and %q in %q may be one value spelled in two ways, but were kept apart", twin, v, name)
			return
		}
		seen[plain] = v
	}
}

func (e *Encoding) learnMeans(s *source) error {
	sums := columnSums(s.A)
	for j := range s.cols {
		if words, isText := s.Words[j]; isText {
			_, counts := tally(files.Column{Values: s.column(j), Words: words})
			cells := float64(total(counts))
			for _, count := range counts[1:] {
				e.Means = append(e.Means, float64(count)/cells)
			}
			continue
		}
		sum, cells := sums[j], s.rows
		if s.kept != nil || math.IsNaN(sum) {
			values := slices.DeleteFunc(s.column(j), math.IsNaN)
			sum, cells = floats.Sum(values), len(values)
		}
		if cells == 0 {
			return fmt.Errorf("every value of %q is missing; leave it out with --drop", s.name(j))
		}
		e.Means = append(e.Means, sum/float64(cells))
	}
	return nil
}
