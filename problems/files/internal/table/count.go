package table

import (
	"bytes"
	"cmp"
	"context"

	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/limit"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

// Count is what the first pass finds in a table, or in a piece of one. It is plain
// data, so that those of several processes can be joined.
type Count struct {
	Rows    int
	Last    text.Line // the last row
	Decimal decimalFinder
	Skips   skips
}

// count is the first pass. The decimal mark is 0 unless it is known.
func (p *parser) count(ctx context.Context, source *text.Source, mark byte) (Count, *rowLines, error) {
	c, places := Count{Decimal: decimalFinder{Mark: mark}}, &rowLines{}
	err := source.Batches(ctx, unfinished, func(lines []text.Line) error {
		var latest []byte
		for _, line := range lines {
			if line.Number < p.start || p.isBlank(line.Text) || !c.Skips.isRow(line, c.Rows) {
				continue
			}
			// Refusing short lines now keeps the matrix within a multiple of the text.
			if len(line.Text) < p.width-1 {
				return p.ragged(line)
			}
			if c.Decimal.Mark == 0 {
				c.Decimal.see(line, p)
			}
			places.add(c.Rows, line.Number)
			c.Rows++
			latest, c.Last.Number = line.Text, line.Number
		}
		if latest != nil {
			c.Last.Text = bytes.Clone(latest)
		}
		return limit.Dense(c.Rows, p.cols, 8)
	})
	return c, places, err
}

// Join adds the count of the next piece.
func (c *Count) Join(next Count) {
	c.Skips.join(next.Skips, c.Rows)
	d, e := &c.Decimal, next.Decimal
	d.Mark, d.Point, d.Comma = cmp.Or(d.Mark, e.Mark), cmp.Or(d.Point, e.Point), cmp.Or(d.Comma, e.Comma)
	c.Rows += next.Rows
	if next.Rows > 0 {
		c.Last = next.Last
	}
}

// settleCount takes the count of the whole table. It notes what was skipped, and returns the decimal mark.
func (p *parser) settleCount(c *Count, data *array.Data) (mark byte, err error) {
	if c.Rows == 0 {
		return 0, ErrNoRows
	}
	between := skips{Next: p.start}
	between.join(c.Skips, 0)
	between.report(data, c.Rows)
	return c.Decimal.settle(p.delimiter)
}
