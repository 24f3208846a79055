package table

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

// fits reports whether a row has the shape of a header. R leaves out the name
// of the column of row names.
func (f *finder) fits(r row) bool {
	switch f.span(r) {
	case f.width:
		return r.filled > 1 || f.width <= 2 && r.extent == f.width
	case f.width - 1:
		if f.width == 2 {
			return r.numbers == 0 && r.filled == 1 && (f.labelled || f.counting)
		}
		return r.numbers == 0 && r.filled > 1 && (f.delimiter != ' ' || f.labelled || f.whole)
	}
	return f.width == 1 && f.delimiter == ' '
}

// findHeader returns the index of the header, or -1. first is the first row
// that could be data.
func (f *finder) findHeader(first int, data *array.Data) (int, error) {
	if f.Header == Absent {
		return -1, nil
	}
	header := -1
	for i, r := range f.rows[:first] {
		// A title fits only by chance. Where that is likely the later row wins;
		// otherwise the later row is data, and will be refused as such.
		if f.fits(r) && (header < 0 || r.numbers == 0 && f.mayBeTitle(f.rows[header], r)) {
			header = i
		}
	}
	if header >= 0 {
		if r := f.rows[header]; f.Header == Detect && !f.isNames(r) && !f.hasKnownNames(r) {
			return 0, ambiguous(r, "is neither all names nor all numbers")
		}
		return header, nil
	}
	r := f.rows[first]
	switch {
	case f.span(r) != f.width && (f.Header != Present || f.span(r) != f.width-1):
		// The parser reports the row's length.
	case f.Header == Present:
		return first, nil
	case first+1 == len(f.rows):
	case f.hasKnownNames(r):
		return first, nil
	case f.isAskedFor(r), f.isQuotedAlone(first), f.isCorner(r):
		return first, nil
	case f.isAxis(r, f.rows[first+1]):
		return 0, ambiguous(r, "rises in even steps, as numbers that name columns do")
	case isRange(r.cells) && (f.width > 4 || f.width > 1 && bytes.IndexByte(f.rows[first+1].Text, '.') >= 0):
		return 0, ambiguous(r, "counts the columns, as pandas does for a table without names")
	case isRange(r.cells):
		data.Notef("line %d, %s, was read as data, though pandas writes such a header for columns without names (set with --header)", r.Number, text.Quote(r.Text))
	}
	if first > 0 && f.delimiter != ' ' {
		if above := f.rows[first-1]; above.filled > 1 && above.Number+1 == r.Number {
			return 0, above.Errorf("the header has %d names but the rows have %s; if it is a title, use --skip-lines %d",
				above.extent, text.Count(f.width, "cell"), above.Number)
		}
	}
	return -1, nil
}

func ambiguous(r row, why string) error {
	return r.Errorf("%s %s; say whether it is a header with --header yes or --header no", text.Quote(r.Text), why)
}

func (f *finder) mayBeTitle(r, next row) bool {
	spelledGap := func(c cell) bool { return c.isMissing() && !c.isEmpty() }
	if !slices.ContainsFunc(next.cells, cell.isWord) || f.Mixed && slices.ContainsFunc(next.cells, spelledGap) {
		return false
	}
	return f.delimiter == ' ' && f.width > 1 || isProse(r.Text) && !isProse(next.Text) || f.span(r) != f.width || r.numbers > 0 || next.Number > r.Number+1 || 2*r.filled <= next.filled
}

// isWord reports whether the cell starts as a name does.
func (c cell) isWord() bool {
	name, _ := c.name()
	first, _ := utf8.DecodeRuneInString(name)
	return unicode.IsLetter(first) || first == '_'
}

// isNames reports whether a row is a header rather than data with a typing error.
func (f *finder) isNames(r row) bool {
	if f.width == 1 {
		return r.cells[0].quoted || r.cells[0].isWord()
	}
	words := 0
	for j, c := range r.cells {
		if !r.numeric[j] && (c.isWord() || c.quoted && !c.isEmpty()) {
			words++
		}
	}
	return r.numbers == 0 && words > 0 || words > r.filled-words || f.isAskedFor(r) || allQuoted(r)
}

// isAskedFor reports whether the row holds a name that the user gave, or that
// plainly belongs to a response.
func (f *finder) isAskedFor(r row) bool {
	asked := slices.Concat([]string{f.Only}, f.Drop, f.Aside, f.Text)
	if f.Like != nil && f.Like.Names != nil {
		asked = append(asked, f.Like.Names[0])
	}
	if f.Target != nil {
		asked = append(asked, *f.Target)
	}
	for j, c := range r.cells {
		if r.numeric[j] || c.isEmpty() {
			continue
		}
		name, _ := c.name()
		if IsResponse(name) && j < f.width && f.numeric[j] || slices.ContainsFunc(asked, func(a string) bool { return fold(a) == fold(name) }) {
			return true
		}
	}
	return false
}

// hasKnownNames reports whether the row has all the names that another file had,
// which may be numbers.
func (f *finder) hasKnownNames(r row) bool {
	if f.Like == nil || f.Like.Names == nil {
		return false
	}
	_, err := columns{names(r.cells), len(r.cells)}.byName(f.Like.Names, nil)
	return err == nil
}

// headerOfWords finds the header of a table with no numbers to tell it by: the
// first row of the right shape, unless it reads like the rows below it.
func (f *finder) headerOfWords() (first, header int, err error) {
	header = slices.IndexFunc(f.rows, func(r row) bool { return f.fits(r) && (r.filled > 1 || f.span(r) == f.width) })
	switch {
	case f.Header == Absent:
		return max(header, 0), -1, nil
	case header < 0 || header+1 == len(f.rows):
		return 0, 0, ErrNoRows
	}
	top := f.rows[header]
	for _, r := range f.rows[header+1:] {
		for j := range min(len(r.cells), len(top.cells)) {
			if f.Header == Detect && !f.isAskedFor(top) && !r.cells[j].isEmpty() && bytes.Equal(r.cells[j].text, top.cells[j].text) {
				return 0, 0, ambiguous(top, "has a value that comes again below it")
			}
		}
	}
	return header + 1, header, nil
}

func allQuoted(r row) bool {
	for j, c := range r.cells {
		if r.numeric[j] && !c.quoted {
			return false
		}
	}
	return r.numbers > 0
}

// isQuotedAlone reports whether a row's numbers are in quotes, and so are
// text, while no later number is.
func (f *finder) isQuotedAlone(i int) bool {
	if i+1 == len(f.rows) || !allQuoted(f.rows[i]) || slices.ContainsFunc(f.rows[i].cells, func(c cell) bool { return bytes.IndexByte(c.text, ',') >= 0 }) {
		return false
	}
	next := f.rows[i+1]
	last := len(next.cells) - 1
	return next.numeric[last] && !next.cells[last].quoted
}

// isCorner reports whether a row's first cell is what stands above row names,
// though the rest are numbers.
func (f *finder) isCorner(r row) bool {
	name, _ := r.cells[0].name()
	if name == "" {
		return f.labelled || isRange(r.cells[1:])
	}
	return f.labelled && (isIdentifier(name) || isRowNames(name))
}

// isAxis reports whether a row holds numbers like wavelengths or years. It must
// also start with a word, which would mark a header if its column were not
// text, or be large whole numbers above a row with fractions.
func (f *finder) isAxis(r, next row) bool {
	if f.width < 4 || r.numbers < f.width-1 || r.numbers == f.width-1 && r.numeric[0] {
		return false
	}
	at := func(j int) float64 { v, _ := r.cells[j].number('.'); return v }
	hasMark := func(c cell) bool { return bytes.ContainsAny(c.text, ".,") }
	if r.numeric[0] && (at(1) < 100 || slices.ContainsFunc(r.cells, hasMark) || !slices.ContainsFunc(next.cells, hasMark) || at(1)-at(0) != at(2)-at(1)) {
		return false
	}
	for j := 3; j < f.width; j++ {
		if at(j)-at(j-1) != at(2)-at(1) {
			return false
		}
	}
	return at(2) > at(1)
}

// isRange reports whether cells are 0, 1, 2 and so on.
func isRange(cells []cell) bool {
	for j, c := range cells {
		if string(c.text) != strconv.Itoa(j) {
			return false
		}
	}
	return len(cells) > 0
}

// name returns a cell as text, and whether its encoding was assumed.
func (c cell) name() (string, bool) {
	name, assumed := text.String(c.unescaped())
	if strings.Contains(name, "\n") {
		name = oneLine.Replace(name)
	}
	return strings.TrimSpace(name), assumed
}

var oneLine = strings.NewReplacer("\r\n", " ", "\n", " ")

func (f *finder) setNames(r row, data *array.Data) {
	cells := r.cells[:min(len(r.cells), f.width)]
	if len(cells) < f.width {
		f.names = []string{""}
	} else if f.span(r) > f.width {
		cells = []cell{{text: trim(r.Text)}} // One column, with spaces in its name.
	}
	legacy := false
	for _, c := range cells {
		name, assumed := c.name()
		f.names, legacy = append(f.names, name), legacy || assumed
	}
	if legacy {
		data.Notef("the names are not UTF-8, and were read as Windows-1252 (set with --encoding)")
	}
	if r.numbers > 0 && f.Header == Detect {
		data.Notef("line %d was taken as the header, though it holds numbers (set with --header)", r.Number)
	}
}

// namesFromComment reads the header that numpy.savetxt writes, or one whose
// first name starts like a comment. Prose splits at spaces too, so there the
// names count only if one is asked for.
func (f *finder) namesFromComment(line text.Line, data *array.Data) {
	line.Text = text.TrimLeft(line.Text)
	if rest := bytes.TrimPrefix(line.Text, []byte("#")); len(rest) > 0 && (f.delimiter == ' ' || rest[0] != byte(f.delimiter)) {
		line.Text = rest
	}
	r := f.row(line)
	if f.span(r) == f.width && r.numbers == 0 && (f.delimiter != ' ' && r.filled > 1 || f.isAskedFor(r)) {
		f.setNames(r, data)
	}
}
