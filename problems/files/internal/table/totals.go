package table

import (
	"math"
	"regexp"

	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

// What spreadsheets, pandas and R call a row of sums, and one of means.
var (
	sumName  = regexp.MustCompile(`^All$|(?i)(?:^|\PL)(?:(?:sub)?total[es]?|totaal|sums?|summe|suma|somme|gesamt\pL*|overall|итого|合計|合计|总计)(?:\PL|$)`)
	meanName = regexp.MustCompile(`(?i)^(?:means?|average|avg)$`)
)

const (
	// roundedSum is how far a total may be from the sum of cells that were rounded for show.
	roundedSum = 1e-2
	// exactSum allows for the order of the additions alone.
	exactSum = 1e-9
	// fewestRows keeps two equal rows from passing for a row and its total.
	fewestRows = 3
)

// Sum is what the check for totals needs of a column. Gaps do not count.
type Sum struct {
	// Above is the sum of the Cells above the last row.
	Above, Cells, Last float64
}

// sums gives the Sum of a column of the file.
type sums func(j int) Sum

// sumOf implements sums, for the rows that p holds.
func (p *parser) sumOf(j int) Sum {
	s := Sum{Last: *p.at(p.rows-1, j)}
	for i := range p.rows - 1 {
		if v := *p.at(i, j); !math.IsNaN(v) {
			s.Above, s.Cells = s.Above+v, s.Cells+1
		}
	}
	return s
}

// checkTotals refuses a last row that sums up the others and is named so. With
// no such name it may be data, and gets a note.
func (p *parser) checkTotals(count *Count, of sums, data *array.Data) error {
	last := count.Last
	if count.Rows < fewestRows {
		return nil
	}
	var numeric []int
	for j, slot := range p.slots {
		if _, isText := p.words[slot]; !isText && slot != skipped {
			numeric = append(numeric, j)
		}
	}
	for _, c := range p.split(last.Text) {
		if sumName.Match(c.text) && of.isTotal(numeric) || meanName.Match(c.text) && of.allMatch(numeric, true, roundedSum) {
			return last.Errorf("the last row, %s, sums up the rows above it; remove it, or rename it if it is data", text.Quote(c.text))
		}
	}
	if len(numeric) > 1 && of.allMatch(numeric, false, exactSum) {
		data.Notef("the last row, on line %d, was read as data, though it holds the sums of the rows above it", last.Number)
	}
	return nil
}

// isTotal reports whether the last row has a sum, and sums or means in half of
// the columns in which it says anything. In a wide table a few match by chance.
func (of sums) isTotal(columns []int) bool {
	totals, means, filled := 0, 0, 0
	for k, j := range columns {
		if v := of(j).Last; v == 0 || math.IsNaN(v) {
			continue
		}
		filled++
		if of.allMatch(columns[k:k+1], false, roundedSum) {
			totals++
		} else if of.allMatch(columns[k:k+1], true, roundedSum) {
			means++
		}
	}
	return totals > 0 && 2*(totals+means) >= filled
}

// allMatch reports whether each column ends in the sum or the mean of its other
// cells, and not all of them in 0.
func (of sums) allMatch(columns []int, mean bool, tolerance float64) bool {
	nonzero := false
	for _, j := range columns {
		s := of(j)
		summary, last := s.Above, s.Last
		if mean {
			summary /= s.Cells
		}
		if !(math.Abs(last-summary) <= tolerance*math.Abs(summary)) || math.IsInf(summary, 0) {
			return false
		}
		nonzero = nonzero || last != 0
	}
	return nonzero
}
