package table

import (
	"bytes"
	"context"
	"fmt"

	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/limit"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

// readTransposed turns the text itself, so that the names in the first column
// become a header, and the options apply as they do to any table.
func readTransposed(ctx context.Context, source *text.Source, o Options) (*array.Data, error) {
	s, err := readSample(ctx, source, o.SkipLines)
	if err != nil {
		return nil, err
	}
	d, err := s.delimiter(o)
	if err != nil {
		return nil, err
	}
	t := turner{delimiter: d, width: len(d.split(s.lines[len(s.lines)-1].Text))}
	t.lines = make([][]byte, t.width)
	err = source.Batches(ctx, unfinished, func(lines []text.Line) error {
		for _, line := range lines {
			if line.Number < s.lines[0].Number || d.isBlank(line.Text) {
				continue
			}
			if err := t.add(line); err != nil {
				return err
			}
		}
		// The lines grow by doubling, and are joined in the end.
		return limit.Fit(2*float64(t.size), "the transposed table")
	})
	if err != nil {
		return nil, err
	}
	o.Delimiter, o.SkipLines = byte(d), 0
	data, err := read(ctx, text.Of(bytes.Join(t.lines, []byte("\n"))), o)
	if err != nil {
		return nil, fmt.Errorf("after --transpose, %w", err)
	}
	if t.skipped > 0 {
		data.Notef("skipped %s of titles or comments", text.Count(t.skipped, "line"))
	}
	return data, nil
}

// turner builds a line from each column.
type turner struct {
	delimiter
	width               int
	lines               [][]byte
	rows, size, skipped int
}

func (t *turner) add(line text.Line) error {
	r := t.row(line)
	cells := r.cells
	switch {
	case isComment(line.Text), t.rows == 0 && r.numbers == 0 && r.filled == 1 && t.width > 2:
		t.skipped++
		return nil
	case t.rows == 0 && r.numbers == 0 && len(cells) == t.width-1:
		cells = append([]cell{{}}, cells...) // R writes no corner.
	case len(cells) != t.width:
		return fmt.Errorf("line %d has %s where the table has %d; correct it or, if it is a title, use --skip-lines %[1]d", line.Number, text.Count(len(cells), "cell"), t.width)
	}
	for j, c := range cells {
		if t.rows > 0 {
			t.lines[j] = append(t.lines[j], byte(t.delimiter))
		}
		if c.quoted || isComment(c.text) || c.isEmpty() && t.delimiter == ' ' {
			t.lines[j] = text.AppendQuoted(t.lines[j], c.unescaped())
		} else {
			t.lines[j] = append(t.lines[j], c.text...)
		}
	}
	t.rows++
	t.size += len(line.Text)
	return nil
}
