package table

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/magma-opt/magma/problems/files/internal/text"
)

// delimiter separates cells. A space stands for any run of spaces and tabs.
type delimiter byte

type cell struct {
	text   []byte // without its quotes or the space around it
	quoted bool
	// backslashed says that a quote inside is written as R does, not doubled.
	backslashed bool
}

// pad drops the padding before or after a cell.
func (d delimiter) pad(b []byte) []byte {
	for len(b) > 0 && (b[0] == ' ' || b[0] == '\t' && d != '\t') {
		b = b[1:]
	}
	return b
}

// end steps over the delimiter that must start b. It reports whether one was
// there or the line ended, and whether another cell follows.
func (d delimiter) end(b []byte) (rest []byte, more, ok bool) {
	rest = d.pad(b)
	switch {
	case len(rest) == 0:
		return nil, false, true
	case d == ' ':
		return rest, !isComment(rest), len(rest) < len(b)
	}
	return rest[1:], true, rest[0] == byte(d)
}

// cut takes the first cell off a line.
func (d delimiter) cut(line []byte) (c cell, rest []byte, more bool) {
	line = d.pad(line)
	if len(line) > 0 && line[0] == '"' {
		if n, backslashed := closingQuote(line); n > 0 {
			if rest, more, ok := d.end(line[n+1:]); ok {
				return cell{trim(line[1:n]), true, backslashed}, rest, more
			}
		}
	}
	n := bytes.IndexByte(line, byte(d))
	if d == ' ' {
		word, _ := text.Word(line)
		n = len(word)
	} else if n < 0 {
		n = len(line)
	}
	rest, more, _ = d.end(line[n:])
	return cell{text: trim(line[:n])}, rest, more
}

func (d delimiter) split(line []byte) []cell {
	cells := make([]cell, 0, bytes.Count(line, []byte{byte(d)})+1)
	for more := true; more; {
		var c cell
		c, line, more = d.cut(line)
		cells = append(cells, c)
	}
	return cells
}

// trim drops white space, also of the kinds that text copied from the web brings.
func trim(b []byte) []byte {
	b = bytes.TrimSpace(b)
	if len(b) > 0 && (b[0] >= 0x80 || b[len(b)-1] >= 0x80) {
		b = bytes.Trim(b, " \u00a0\u200b\u200e\u200f\ufeff")
	}
	return b
}

// closingQuote finds the match of the quote that starts b, or returns 0. A
// quote inside is doubled, as RFC 4180 says. Where that reading does not end
// the cell, it may have a backslash before it, as R's write.table has it.
func closingQuote(b []byte) (n int, backslashed bool) {
	for i := 1; i < len(b) && n == 0; i++ {
		switch {
		case b[i] != '"':
		case i+1 < len(b) && b[i+1] == '"':
			i++
		default:
			n = i
		}
	}
	if n > 0 && (n+1 == len(b) || isSeparator(b[n+1])) {
		return n, false
	}
	for i := 1; i < len(b); i++ {
		if b[i] == '"' && b[i-1] != '\\' {
			if bytes.Contains(b[:i], []byte(`\"`)) {
				return i, true
			}
			break
		}
	}
	return n, false
}

// unescaped returns the text with each quote in it written once.
func (c cell) unescaped() []byte {
	escape := `""`
	if c.backslashed {
		escape = `\"`
	}
	if !c.quoted || bytes.IndexByte(c.text, '"') < 0 {
		return c.text
	}
	return bytes.ReplaceAll(c.text, []byte(escape), []byte(`"`))
}

func isSeparator(c byte) bool { return strings.IndexByte(",;|\t ", c) >= 0 }

// unfinished reports whether a line ends inside a quoted cell. A quote in the
// middle of a cell, as for inches, opens nothing.
func unfinished(line []byte) bool {
	for at := 0; ; at++ {
		n := bytes.IndexByte(line[at:], '"')
		if n < 0 || at == 0 && isComment(line) {
			return false
		}
		at += n
		if at == 0 || isSeparator(line[at-1]) {
			n, _ = closingQuote(line[at:])
			if n == 0 {
				return true
			}
			at += n
		}
	}
}

var spreadsheetError = regexp.MustCompile(`^#(?i:N/A|NV\b|NA\b|[\pL/0]+[!?]|#+\s*([,;\t]|$))`)

// isComment tells a comment from a row that starts with a spreadsheet's #N/A.
func isComment(line []byte) bool {
	line = text.TrimLeft(line)
	if len(line) == 0 || line[0] != '#' {
		return len(line) > 0 && line[0] == '%' || bytes.HasPrefix(line, []byte("//"))
	}
	return len(bytes.Trim(line, "# ")) == 0 || !spreadsheetError.Match(line)
}

// isBlank reports whether a line is an empty row of several cells.
func (d delimiter) isBlank(line []byte) bool {
	for _, c := range line {
		if c != byte(d) && c != ' ' && c != '\t' && c != '"' {
			return false
		}
	}
	return bytes.IndexByte(line, byte(d)) >= 0
}

func (c cell) isEmpty() bool { return len(c.text) == 0 }

var missingWords = []string{"", "na", "n/a", "#n/a", "#nv", "<na>", "null", "none", "missing", "?", ".", "-", "--"}

func (c cell) isMissing() bool {
	return len(c.text) < 8 && slices.Contains(missingWords, strings.ToLower(string(c.text)))
}

func (c cell) isBoolean() bool {
	return bytes.EqualFold(c.text, []byte("true")) || bytes.EqualFold(c.text, []byte("false"))
}

// isNumber reports whether the cell is a number with either decimal mark.
func (c cell) isNumber() bool {
	_, point := c.number('.')
	if point {
		return true
	}
	_, comma := c.number(',')
	return comma
}

// grouped matches digits in thousands, for each decimal mark.
var grouped = map[byte]*regexp.Regexp{
	'.': regexp.MustCompile(`^[-+\x{2212}]?[1-9]\d{0,2}(?:[,'’\pZ]\d{3})+(?:\.\d+)?$`),
	',': regexp.MustCompile(`^[-+\x{2212}]?[1-9]\d{0,2}(?:[.'’\pZ]\d{3})+(?:,\d+)?$`),
}

// number reads the cell with the given decimal mark, and with or without
// separators between the thousands. True is 1 and False is 0.
func (c cell) number(mark byte) (v float64, ok bool) {
	if len(c.text) == 0 || c.text[len(c.text)-1] == ',' {
		return 0, false
	}
	if first := c.text[0] | 0x20; first >= 'a' && first <= 'z' && first != 'i' && first != 'n' {
		if first == 't' && c.isBoolean() {
			return 1, true
		}
		return 0, c.isBoolean()
	}
	if v, ok := text.Parse(c.text, mark); ok {
		return v, true
	}
	s, _ := text.String(c.text)
	s = strings.TrimSpace(s)
	if !grouped[mark].MatchString(s) {
		return text.Parse([]byte(s), mark)
	}
	return text.Parse([]byte(strings.Map(func(r rune) rune {
		if r >= '0' && r <= '9' || r == '-' || r == '\u2212' || r == rune(mark) {
			return r
		}
		return -1
	}, s)), mark)
}
