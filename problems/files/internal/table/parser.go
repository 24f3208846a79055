package table

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"sync/atomic"

	"github.com/magma-opt/magma/problems/files/internal/text"
)

type parser struct {
	*layout
	grid
	mark            byte
	allowInf, mixed bool

	seen      []seen      // for each column of the file
	thousands atomic.Bool // whether 1,234 or 1.234 was read as 1234
}

// seen is what has turned up in a column besides numbers.
type seen struct{ words, booleans atomic.Bool }

// raise sets a flag. Most calls only read it, so that the cores do not fight over it.
func raise(flag *atomic.Bool) {
	if !flag.Load() {
		flag.Store(true)
	}
}

func (l *layout) columns() columns   { return columns{l.names, l.width} }
func (l *layout) label(j int) string { return l.columns().label(j) }

// parse is the second pass.
func (p *parser) parse(ctx context.Context, source *text.Source) error {
	done := 0
	err := source.Batches(ctx, unfinished, func(lines []text.Line) error {
		rows := p.records(lines)
		first := done
		done += len(rows)
		if done > p.rows {
			return text.ErrChanged
		}
		return text.Each(len(rows), func(i int) error { return p.parseRow(first+i, rows[i]) })
	})
	if err == nil && done < p.rows {
		return text.ErrChanged
	}
	return err
}

func (p *parser) parseRow(i int, line text.Line) error {
	rest, more, err := p.skipEmpty(line, line.Text, p.margin)
	if err != nil {
		return err
	}
	d, mark := p.delimiter, p.mark
	// A comma that parts cells is a decimal mark only inside quotes.
	if byte(d) == mark {
		mark = 0
	}
	values := p.values[i*p.rowStep:]
	for j, slot := range p.slots {
		if !more {
			return p.ragged(line)
		}
		if slot == skipped {
			_, rest, more = d.cut(rest)
			continue
		}
		v, n := text.Scan(rest, mark)
		if n > 0 && n < len(rest) && rest[n] == byte(d) && d != ' ' {
			rest = rest[n+1:]
		} else {
			v, rest, more, err = p.parseCell(j, rest, v, n, mark)
			if err != nil {
				return p.explain(line, j, err)
			}
		}
		if slot >= 0 {
			values[slot*p.colStep] = v
		} else {
			p.beside[response-slot][i] = v
		}
	}
	if more {
		_, _, err = p.skipEmpty(line, rest, math.MaxInt)
	}
	return err
}

// skipEmpty passes over up to n cells outside the table, which must be empty.
func (p *parser) skipEmpty(line text.Line, b []byte, n int) (rest []byte, more bool, err error) {
	for more = true; more && n > 0; n-- {
		var c cell
		c, b, more = p.cut(b)
		if !c.isEmpty() {
			return nil, false, p.ragged(line)
		}
	}
	return b, more, nil
}

// parseCell reads a cell of column j that is more than a number and a delimiter. Scan has
// found v in the first n bytes of b.
func (p *parser) parseCell(j int, b []byte, v float64, n int, mark byte) (_ float64, rest []byte, more bool, err error) {
	if n == 0 {
		b = p.pad(b)
		v, n = text.Scan(b, mark)
	}
	if rest, more, ok := p.end(b[n:]); ok && n > 0 {
		return v, rest, more, nil
	}
	c, rest, more := p.cut(b)
	if p.mixed && p.seen[j].words.Load() {
		return math.NaN(), rest, more, nil // It is left to readWords.
	}
	v, ok := c.number(p.mark)
	switch {
	case p.mixed && (c.isMissing() || math.IsNaN(v)):
		return math.NaN(), rest, more, nil
	case p.mixed && (!ok || math.IsInf(v, 0)):
		raise(&p.seen[j].words)
		return math.NaN(), rest, more, nil
	case ok:
		if c.isBoolean() {
			raise(&p.seen[j].booleans)
		} else if grouped[p.mark].Match(c.text) {
			raise(&p.thousands)
		}
		return v, rest, more, text.Check(v, p.allowInf)
	case c.isEmpty():
		err = fmt.Errorf("the cell is empty, so %w", errMissing)
	case c.isMissing():
		err = fmt.Errorf("the cell is %s, so %w", text.Quote(c.text), errMissing)
	case c.isNumber():
		err = fmt.Errorf("%s does not fit %q, %w", text.Quote(c.text), string(p.mark), errMark)
	default:
		err = text.NotNumber(c.text)
	}
	return 0, nil, false, err
}

var (
	errMissing = errors.New("a value is missing")
	errMark    = errors.New("the decimal mark of the table")
)

func (p *parser) ragged(line text.Line) error {
	advice := "every row needs the same number"
	if p.delimiter == ',' && p.cols <= 2 && p.names == nil {
		advice += " (if the commas are decimal marks, use --decimal comma)"
	}
	return fmt.Errorf("line %d has %s where the table has %d; %s", line.Number, text.Count(len(p.split(line.Text)), "cell"), p.margin+p.width, advice)
}

// explain adds the place and the way out to the fault in column j.
func (p *parser) explain(line text.Line, j int, fault error) error {
	r := p.row(line)
	if len(r.cells) < p.margin+p.width && r.numbers > 0 {
		return p.ragged(line)
	}
	// Name every column of this row that needs dropping, to save a second run.
	var drop []string
	for k := j; k < min(p.width, len(r.cells)-p.margin) && len(drop) < 20; k++ {
		if p.slots[k] >= 0 && (k == j || !r.numeric[p.margin+k]) {
			drop = append(drop, p.columns().handle(k))
		}
	}
	advice := "correct it or remove the row"
	switch {
	case errors.Is(fault, errMark):
		advice = "correct it, or set the mark with --decimal"
	case r.numbers == 0 && line.Number == p.start && !errors.Is(fault, errMissing):
		advice = fmt.Sprintf("correct or remove the line or, if it is the header, use --skip-lines %d", line.Number-1)
	case r.numbers == 0 && p.width > 1 && !errors.Is(fault, errMissing):
		advice = "remove the line, or start it with # to make it a comment"
	case p.slots[j] == response && (errors.Is(fault, errMissing) || r.numeric[p.margin+j]):
		advice = "fill it in or remove the row"
	case p.slots[j] == response:
		advice = "the response must be a number in every row (choose the column with --target)"
	case p.cols == 1 && p.plan.Target < 0:
	case errors.Is(fault, errMissing) || r.numeric[p.margin+j]:
		advice = "fill it in, remove the row, or leave the column out with --drop " + strings.Join(drop, ",")
	default:
		advice = "recode the column as numbers, or leave it out with --drop " + strings.Join(drop, ",")
	}
	if j == 0 && p.labelled && p.distinct && p.cols > p.rows {
		advice += "; if the samples are in columns, use --transpose"
	}
	return fmt.Errorf("line %d, %s: %w; %s", line.Number, p.label(j), fault, advice)
}
