package table

import (
	"context"
	"errors"
	"slices"

	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

// Pieces reads a table of numbers in runs of lines, which may be in different processes.
// Each is counted, the counts are joined and settled, and then each is read.
type Pieces struct {
	// Head has the names and the notes that the top of the file gives.
	Head array.Data

	p *parser
	o Options
}

// Open reads the top of a table.
func Open(ctx context.Context, source *text.Source, o Options) (*Pieces, error) {
	t := &Pieces{o: o}
	p, err := newParser(ctx, source, o, &t.Head)
	t.p = p
	return t, err
}

// Cols returns the number of columns of the matrix.
func (t *Pieces) Cols() int { return t.p.cols }

// Lines counts those of a piece. It reports false if a quoted cell goes on after its end.
func Lines(ctx context.Context, piece *text.Source) (lines int, isClosed bool, err error) {
	lines, err = piece.Lines(ctx, unfinished)
	switch {
	case errors.Is(err, text.ErrEndsInQuote):
		return 0, false, nil
	case errors.Is(err, text.ErrOpenQuote):
		return lines, true, nil // Count will meet it, and know its line.
	}
	return lines, true, err
}

// Count is the first pass over a piece.
func (t *Pieces) Count(ctx context.Context, piece *text.Source) (Count, error) {
	c, _, err := t.p.count(ctx, piece, t.o.Decimal)
	return c, err
}

// Settle takes the joined count of all pieces, adds to the notes of t.Head, and returns the decimal mark.
func (t *Pieces) Settle(c *Count) (mark byte, err error) { return t.p.settleCount(c, &t.Head) }

// Read returns the rows of a piece, which has one at least. It adds them to the sums, unless those are nil.
func (t *Pieces) Read(ctx context.Context, piece *text.Source, mark byte, sums *Sums) (*array.Data, error) {
	p := t.p
	c, places, err := p.count(ctx, piece, mark)
	if err != nil {
		return nil, err
	}
	if c.Rows == 0 {
		return nil, text.ErrChanged
	}
	data := &array.Data{Place: places.place}
	p.rows, p.mark = c.Rows, mark
	if err := p.fill(ctx, piece, data); err != nil {
		return nil, err
	}
	p.noteMarks(t.o, data)
	p.deliver(data)
	if sums == nil {
		return data, nil
	}
	own := make(Sums, p.width)
	for j, slot := range p.slots {
		if slot != skipped {
			own[j] = p.sumOf(j)
		}
	}
	sums.Join(own)
	return data, nil
}

// Sums has one for each column of the file, or is nil before the first row.
type Sums []Sum

// Join adds the sums of the rows that come next.
func (s *Sums) Join(next Sums) {
	if *s == nil {
		*s = next
		return
	}
	for j, below := range next {
		above := (*s)[j]
		(*s)[j] = Sum{Above: above.Above + above.Last + below.Above, Cells: above.Cells + 1 + below.Cells, Last: below.Last}
	}
}

// NeedsSums reports whether CheckTotals is worth the sums, given the count of all pieces.
// For a wide table it is only if the last row is named like totals.
func (t *Pieces) NeedsSums(c *Count) bool {
	const wide = 4096
	isNamed := func(c cell) bool { return sumName.Match(c.text) || meanName.Match(c.text) }
	return t.p.width <= wide || slices.ContainsFunc(t.p.split(c.Last.Text), isNamed)
}

// CheckTotals refuses a last row of totals, given the count and the sums of all pieces.
// It may add to the notes of data.
func (t *Pieces) CheckTotals(c *Count, s Sums, data *array.Data) error {
	return t.p.checkTotals(c, func(j int) Sum { return s[j] }, data)
}
