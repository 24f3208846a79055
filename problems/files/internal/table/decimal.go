package table

import (
	"bytes"
	"fmt"

	"github.com/magma-opt/magma/problems/files/internal/text"
)

// decimalFinder looks for a cell that is a number with only one of the two
// decimal marks. 0,5 and 1.25 are such cells; 1,234 and 1.234 are not.
type decimalFinder struct {
	mark byte // 0 until it is known
	// The first cell with a point, and with a comma, that reads both ways.
	point, comma error
}

func (f *decimalFinder) see(line text.Line, p *parser) {
	// Most tables are settled by their lack of commas, without splitting a line.
	sign := byte(',')
	if p.delimiter == ',' {
		sign = '"'
	}
	if bytes.IndexByte(line.Text, sign) < 0 && (p.delimiter != ';' && f.comma == nil || bytes.IndexByte(line.Text, '.') < 0) {
		return
	}
	for j, c := range p.split(line.Text) {
		if j -= p.margin; j < 0 || j >= p.width || p.slots[j] == skipped || !bytes.ContainsAny(c.text, ".,") {
			continue
		}
		_, point := c.number('.')
		_, comma := c.number(',')
		doubt := &f.point
		if bytes.IndexByte(c.text, ',') >= 0 {
			doubt = &f.comma
		}
		switch {
		case point && comma && *doubt == nil:
			*doubt = fmt.Errorf("line %d, %s: %s may have a decimal mark or a thousands separator; say which mark the file uses with --decimal point or --decimal comma",
				line.Number, p.label(j), text.Quote(c.text))
		case point && !comma:
			f.mark = '.'
			return
		case comma && !point:
			f.mark = ','
			return
		}
	}
}

// settle falls back on custom: semicolons go with decimal commas, and other
// delimiters with points. Doubtful cells against the custom are refused.
func (f *decimalFinder) settle(d delimiter) (byte, error) {
	switch {
	case f.mark != 0:
		return f.mark, nil
	case d != ';':
		return '.', f.comma
	case f.comma != nil:
		return ',', f.point
	}
	return '.', f.point
}
