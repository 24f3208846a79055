package table

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"

	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

// layout is where a table lies in its file.
type layout struct {
	delimiter
	margin int // empty cells before each row
	width  int
	start  int      // the number of the first line of data
	names  []string // nil without a header
	// What the sample shows of the first column:
	labelled    bool // it is text, or quotedAlone
	quotedAlone bool // it is in quotes, where numbers are not
	whole       bool // it has only whole numbers
	distinct    bool // no cell comes twice
	counting    bool // it rises by one from 0 or 1
}

type row struct {
	text.Line
	cells   []cell
	numeric []bool
	numbers int // cells that are numbers
	filled  int // cells that are not empty
	extent  int // cells up to the last of those
}

func (d delimiter) row(line text.Line) row {
	r := row{Line: line, cells: d.split(line.Text)}
	r.numeric = make([]bool, len(r.cells))
	for j, c := range r.cells {
		r.numeric[j] = c.isNumber()
		if r.numeric[j] {
			r.numbers++
		}
		if !c.isEmpty() {
			r.filled, r.extent = r.filled+1, j+1
		}
	}
	return r
}

// finder tells titles, the header and data apart.
type finder struct {
	layout
	Options
	rows    []row
	numeric []bool // for each column, by the later rows
}

func findLayout(s *sample, o Options, data *array.Data) (*layout, error) {
	d, err := s.delimiter(o)
	if err != nil {
		return nil, err
	}
	f := finder{layout: layout{delimiter: d}, Options: o}
	for _, line := range s.lines {
		if !d.isBlank(line.Text) {
			f.rows = append(f.rows, d.row(line))
		}
	}
	if len(f.rows) == 0 {
		return nil, ErrNoRows
	}
	f.measure()
	f.demoteBooleans()
	first, header, err := f.locate(data)
	if err != nil {
		return nil, err
	}
	titles := f.rows[:first]
	f.start = f.rows[first].Number
	if header >= 0 {
		titles = f.rows[:header]
		f.start = f.rows[header].Number + 1 + bytes.Count(f.rows[header].Text, []byte("\n"))
		f.setNames(f.rows[header], data)
	} else if len(titles) == 0 && len(s.comments) > 0 && o.Header != Absent {
		f.namesFromComment(s.comments[0], data)
	}
	for _, title := range titles {
		// What starts with a number, or fills a row, is data with a fault in it.
		if len(title.cells) > 1 && title.numeric[0] && title.numbers > 1 || header < 0 && title.filled == 0 || o.Header == Absent && f.width == f.span(title) {
			f.start = title.Number
			return &f.layout, nil
		}
	}
	if f.names == nil && len(f.rows[first].cells) > f.width || f.margin > 0 {
		data.Notef("an empty column at the edge of the table was passed over")
	}
	if len(titles) > 0 {
		data.Notef("skipped %s above the table, from %s", text.Count(len(titles), "line"), text.Quote(titles[0].Text))
	}
	return &f.layout, nil
}

// locate returns the first row that could be data, and the header or -1.
func (f *finder) locate(data *array.Data) (first, header int, err error) {
	if f.Mixed && len(f.rows) > 1 && !slices.ContainsFunc(f.rows[1:], func(r row) bool { return r.numbers > 0 }) {
		f.describeFirstColumn(f.rows[len(f.rows)/2:])
		return f.headerOfWords()
	}
	first = slices.IndexFunc(f.rows, f.isData)
	if first < 0 {
		last := f.rows[len(f.rows)-1]
		return 0, 0, fmt.Errorf("%w: line %d is %s", ErrNoRows, last.Number, text.Quote(last.Text))
	}
	f.describeFirstColumn(f.rows[first:])
	header, err = f.findHeader(first, data)
	return first, header, err
}

// demoteBooleans takes True or False for a name where it heads a column of numbers.
func (f *finder) demoteBooleans() {
	last := f.rows[len(f.rows)-1]
	for i := range f.rows[:len(f.rows)-1] {
		r := &f.rows[i]
		for j := range min(len(r.cells), len(last.cells)) {
			if r.cells[j].isBoolean() && last.numeric[j] && !last.cells[j].isBoolean() {
				r.numeric[j] = false
				r.numbers--
			}
		}
		if r.numbers > 0 {
			return
		}
	}
}

// loneTitles counts the rows of one cell above a row of several names. In a
// spreadsheet they often start left of the table.
func (f *finder) loneTitles() int {
	n := slices.IndexFunc(f.rows, func(r row) bool { return r.filled > 1 || r.numbers > 0 })
	if n < 0 || f.rows[n].numbers > 0 {
		return 0
	}
	return n
}

// wordsWeight lets rows without numbers settle the width only if there are no others.
const wordsWeight = 1.0 / (1 << 30)

// measure finds the width that most rows of numbers have, leaving out columns
// at either edge that are empty in every row, the header too.
func (f *finder) measure() {
	weights := map[int]float64{}
	common := len(f.rows[0].cells)
	for _, r := range f.rows {
		n := len(r.cells)
		weights[n] += float64(r.numbers) / float64(max(1, r.filled))
		if f.Mixed && r.numbers == 0 {
			weights[n] += wordsWeight
		}
		if weights[n] > weights[common] {
			common = n
		}
	}
	f.margin = common
	for _, r := range f.rows[f.loneTitles():] {
		if r.extent <= common && r.filled > 0 && (r.filled > 1 || r.numbers > 0 || len(r.cells) == common) {
			f.width = max(f.width, r.extent)
			f.margin = min(f.margin, slices.IndexFunc(r.cells, func(c cell) bool { return !c.isEmpty() }))
		}
	}
	if f.width == 0 {
		f.width, f.margin = common, 0
	}
	f.width -= f.margin
	votes := make([]int, f.width)
	for i := range f.rows {
		r := &f.rows[i]
		if r.extent > f.margin {
			r.cells, r.numeric, r.extent = r.cells[f.margin:], r.numeric[f.margin:], r.extent-f.margin
		}
		for j := range min(f.width, len(r.cells)) {
			if i < len(f.rows)/2 || r.numbers == 0 {
				break
			} else if r.numeric[j] || r.cells[j].isMissing() {
				votes[j]++
			} else {
				votes[j]--
			}
		}
	}
	for _, v := range votes {
		f.numeric = append(f.numeric, v >= 0)
	}
}

// span returns a row's number of cells, without empty ones beyond the table.
func (f *finder) span(r row) int { return max(r.extent, min(len(r.cells), f.width)) }

// isData reports whether a row has no words where numbers belong.
func (f *finder) isData(r row) bool {
	missing := 0
	for j, c := range r.cells {
		if c.isMissing() {
			missing++
		} else if !r.numeric[j] && (j >= f.width || f.numeric[j]) {
			return false
		}
	}
	return r.numbers > 0 || missing == len(r.cells) && r.filled > 0
}

func (f *finder) describeFirstColumn(body []row) {
	last := body[len(body)-1].cells
	f.quotedAlone = last[0].quoted && slices.ContainsFunc(last, func(c cell) bool { return !c.quoted && !c.isEmpty() })
	f.labelled = !f.numeric[0] || len(last) > 1 && last[0].quoted && !last[1].quoted
	origin, err := strconv.Atoi(string(body[0].cells[0].text))
	f.counting = err == nil && origin <= 1 && origin >= 0 && len(body) > 1
	f.whole = true
	seen := map[string]bool{}
	for i, r := range body {
		seen[string(r.cells[0].text)] = true
		_, digits := text.ScanIndex(r.cells[0].text)
		f.whole = f.whole && digits == len(r.cells[0].text)
		f.counting = f.counting && string(r.cells[0].text) == strconv.Itoa(origin+i)
	}
	f.distinct = len(seen) == len(body)
	// A number like "1,5" is in quotes for its comma.
	f.quotedAlone = f.quotedAlone && (f.whole || !f.numeric[0])
	f.labelled = f.labelled || f.quotedAlone || !last[0].isNumber() && !last[0].isMissing() && f.Mixed
}
