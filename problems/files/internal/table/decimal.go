package table

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/magma-opt/magma/problems/files/internal/text"
)

// decimalFinder looks for a cell that is a number with only one of the two
// decimal marks. 0,5 and 1.25 are such cells; 1,234 and 1.234 are not.
type decimalFinder struct {
	Mark byte // 0 until it is known
	// The refusal of the first cell with a point, and with a comma, that reads both ways.
	Point, Comma string
}

func (f *decimalFinder) see(line text.Line, p *parser) {
	// Most tables are settled by their lack of commas, without splitting a line.
	sign := byte(',')
	if p.delimiter == ',' {
		sign = '"'
	}
	if bytes.IndexByte(line.Text, sign) < 0 && (p.delimiter != ';' && f.Comma == "" || bytes.IndexByte(line.Text, '.') < 0) {
		return
	}
	for j, c := range p.split(line.Text) {
		j -= p.margin
		if j < 0 || j >= p.width || p.slots[j] == skipped || !bytes.ContainsAny(c.text, ".,") {
			continue
		}
		_, point := c.number('.')
		_, comma := c.number(',')
		doubt := &f.Point
		if bytes.IndexByte(c.text, ',') >= 0 {
			doubt = &f.Comma
		}
		switch {
		case point && comma && *doubt == "":
			*doubt = fmt.Sprintf("line %d, %s: %s may have a decimal mark or a thousands separator; say which mark the file uses with --decimal point or --decimal comma",
				line.Number, p.label(j), text.Quote(c.text))
		case point && !comma:
			f.Mark = '.'
			return
		case comma && !point:
			f.Mark = ','
			return
		}
	}
}

// settle falls back on custom: semicolons go with decimal commas, and other
// delimiters with points. Doubtful cells against the custom are refused.
func (f *decimalFinder) settle(d delimiter) (byte, error) {
	mark, refusal := byte('.'), f.Point
	switch {
	case f.Mark != 0:
		return f.Mark, nil
	case d != ';':
		refusal = f.Comma
	case f.Comma != "":
		mark = ','
	}
	if refusal != "" {
		return 0, errors.New(refusal)
	}
	return mark, nil
}
