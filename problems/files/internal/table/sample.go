package table

import (
	"bytes"
	"context"
	"errors"
	"slices"

	"github.com/magma-opt/magma/problems/files/internal/text"
)

// sample is the top of a file, from which its layout is told.
type sample struct {
	lines    []text.Line
	comments []text.Line
	declared delimiter // by Excel's line sep=;
}

const (
	sampleLines = 200
	sampleBytes = 1 << 17
)

func readSample(ctx context.Context, source *text.Source, skip int) (*sample, error) {
	s := &sample{}
	size := 0
	err := source.Batches(ctx, unfinished, func(lines []text.Line) error {
		for _, line := range lines {
			if line.Number <= skip {
				continue
			}
			line.Text = bytes.Clone(line.Text)
			bare := bytes.Trim(line.Text, `" `)
			switch {
			case len(s.lines) == 0 && len(bare) == 5 && bytes.EqualFold(bare[:4], []byte("sep=")):
				s.declared = delimiter(bare[4])
			case isComment(line.Text):
				if len(s.lines) == 0 {
					s.comments = append(s.comments[:0], line)
				}
			default:
				s.lines, size = append(s.lines, line), size+len(line.Text)
			}
			if len(s.lines) == sampleLines || size > sampleBytes && len(s.lines) >= 5 {
				return text.Stop
			}
		}
		return nil
	})
	if err == nil && len(s.lines) == 0 {
		err = ErrNoRows
	}
	return s, err
}

// ErrNoRows refuses a table that is empty, or only a header.
var ErrNoRows = errors.New("the file holds no rows of numbers")

// body returns the later half of the lines that have a digit, which titles
// and the header do not reach.
func (s *sample) body() []text.Line {
	lines := slices.DeleteFunc(slices.Clone(s.lines), func(l text.Line) bool { return !bytes.ContainsAny(l.Text, "0123456789") })
	return lines[max(0, len(lines)-1)/2:]
}

// delimiter returns the first candidate that parts a number from the rest in
// half of the body. Commas come late, as they also stand inside numbers.
func (s *sample) delimiter(o Options) (delimiter, error) {
	if d := delimiter(o.Delimiter); d != 0 {
		return d, nil
	} else if s.declared != 0 {
		return s.declared, nil
	}
	body := s.body()
	for _, d := range candidates {
		votes := 0
		for _, line := range body {
			if d.parts(line.Text) {
				votes++
			}
		}
		if votes > 0 && 2*votes >= len(body) && d != ',' {
			if s.isInsideCells(d) {
				continue
			}
			return d, nil
		} else if d == ',' && (votes > 0 || slices.ContainsFunc(s.lines, startsWithNumberAndComma)) {
			return s.commaOrSpace(body, o)
		}
	}
	if d := s.delimiterOfWords(); o.Mixed && d != 0 {
		return d, nil
	}
	if len(body) == 0 && bytes.IndexByte(s.lines[0].Text, ',') >= 0 {
		return ',', nil // Every value may be infinite.
	}
	return ' ', nil
}

var candidates = []delimiter{';', '\t', '|', ','}

// evenFrom returns the first of the last lines that d parts into equally many
// cells, and more than one. With no such lines it returns the number of all.
func (s *sample) evenFrom(d delimiter) int {
	from := len(s.lines)
	width := len(d.split(s.lines[from-1].Text))
	for width > 1 && from > 0 && len(d.split(s.lines[from-1].Text)) == width {
		from--
	}
	return from
}

// isInsideCells reports whether d is only text, as in a column of cells like
// 3|7: another delimiter parts the rows evenly, under a header that lacks d.
func (s *sample) isInsideCells(d delimiter) bool {
	return slices.ContainsFunc(candidates, func(other delimiter) bool {
		from := s.evenFrom(other)
		if other == d || from+1 >= len(s.lines) || from > len(s.lines)/2 {
			return false
		}
		header, next := s.lines[from].Text, s.lines[from+1].Text
		return bytes.IndexByte(header, byte(d)) < 0 && (!isProse(header) || isProse(next))
	})
}

func isProse(line []byte) bool { return bytes.Contains(line, []byte(", ")) }

// delimiterOfWords returns the candidate that parts most lines evenly, or 0. If
// spaces part numbers from the rest, it must part all of them.
func (s *sample) delimiterOfWords() delimiter {
	spaced := delimiter(' ').parts(s.lines[len(s.lines)-1].Text)
	for _, d := range candidates {
		if from := s.evenFrom(d); from == 0 || !spaced && from <= len(s.lines)/2 && from < len(s.lines) {
			return d
		}
	}
	return 0
}

func startsWithNumberAndComma(line text.Line) bool {
	first, _, more := delimiter(',').cut(line.Text)
	return more && first.isNumber()
}

func (d delimiter) parts(line []byte) bool {
	if bytes.IndexByte(line, byte(d)) < 0 {
		return false
	}
	// Tabs may only pad a line, or the cells between other delimiters.
	if d == '\t' && (bytes.Contains(line, []byte(",\t")) || bytes.IndexByte(bytes.TrimSpace(line), '\t') < 0) {
		return false
	}
	cells := d.split(line)
	if d == '\t' && slices.ContainsFunc(cells, cell.isSeveralNumbers) {
		return false
	}
	return len(cells) > 1 && slices.ContainsFunc(cells, cell.isNumber)
}

func (c cell) isSeveralNumbers() bool {
	return !c.quoted && bytes.IndexByte(c.text, ' ') >= 0 && !c.isNumber() && allNumbers(delimiter(' ').split(c.text))
}

func allNumbers(cells []cell) bool {
	return !slices.ContainsFunc(cells, func(c cell) bool { return !c.isNumber() })
}

// commaOrSpace decides whether commas part cells or are decimal marks. Lines
// like 1,5 are two columns unless something else speaks against that.
func (s *sample) commaOrSpace(body []text.Line, o Options) (delimiter, error) {
	several, uneven := false, false
	for _, line := range body {
		cells := delimiter(' ').split(line.Text)
		for _, c := range cells {
			if _, ok := c.number(','); !ok {
				return ',', nil
			}
		}
		several, uneven = several || len(cells) > 1, uneven || !delimiter(',').parts(line.Text)
	}
	first := slices.IndexFunc(s.lines, func(l text.Line) bool { return allNumbers(delimiter(' ').split(l.Text)) })
	oneName := first > 0 && len(delimiter(',').split(s.lines[first-1].Text)) == 1
	switch {
	case several, o.Decimal == ',':
		return ' ', nil
	case o.Decimal == '.', first > 0 && !oneName:
		return ',', nil
	case o.Vector && o.Only == "" && (oneName || uneven):
		return ' ', nil
	case oneName && len(body) > 0:
		return 0, body[0].Errorf("%s may be one number or two columns; say which with --decimal comma or --delimiter comma", text.Quote(body[0].Text))
	}
	return ',', nil
}
