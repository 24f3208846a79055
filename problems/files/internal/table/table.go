package table

import (
	"context"
	"fmt"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

// Header says whether a table starts with names.
type Header int

// The three answers.
const (
	Detect Header = iota
	Present
	Absent
)

// Options is what the user has settled. Zero values are detected.
type Options struct {
	Header    Header
	Delimiter byte // ' ' for any run of spaces and tabs
	Decimal   byte
	SkipLines int
	AllowInf  bool

	Drop []string
	// Target, if not nil, asks for a response. If it is empty one is chosen.
	Target *string
	// Only names the one column to read.
	Only string
	// Vector asks for one row or one column, which may have row names beside it.
	Vector bool
	// Transpose reads the columns as rows.
	Transpose bool

	// Mixed lets text and gaps through. The three after it need it.
	Mixed bool
	// Aside names columns to hold apart, and Text those to read as text in any case.
	Aside, Text []string
	// Like asks for the columns that another file gave.
	Like *array.Schema

	rowNames    []int // the columns that name the rows
	mayBeTurned bool  // the first column could be the header of a table on its side
}

// narrow is the most columns of a table that is stored by column. Short rows
// would cost more in bookkeeping than in numbers.
const narrow = 32

// Read reads a table.
func Read(ctx context.Context, source *text.Source, o Options) (*array.Data, error) {
	if o.Transpose {
		return readTransposed(ctx, source, o)
	}
	return read(ctx, source, o)
}

func read(ctx context.Context, source *text.Source, o Options) (*array.Data, error) {
	data := &array.Data{}
	p, err := newParser(ctx, source, o, data)
	if err != nil {
		return nil, err
	}
	c, places, err := p.count(ctx, source, o.Decimal)
	if err != nil {
		return nil, err
	}
	p.rows, data.Place = c.Rows, places.place
	p.mark, err = p.settleCount(&c, data)
	if err != nil {
		return nil, err
	}
	if o.Vector && p.rows > 1 && p.cols > 1 {
		advice := "pick a column with FILE:COLUMN"
		if p.delimiter == ',' && p.width == 2 && p.names == nil {
			advice += ", or use --decimal comma if the commas are decimal marks"
		}
		return nil, fmt.Errorf("a vector is needed, but this is a %d x %d table; %s", p.rows, p.cols, advice)
	}
	if err := p.fill(ctx, source, data); err != nil {
		return nil, err
	}
	if err := p.checkTotals(&c, p.sumOf, data); err != nil {
		return nil, err
	}
	p.noteMarks(o, data)
	p.deliver(data)
	return data, nil
}

// newParser finds the layout and the columns from the top of the file.
func newParser(ctx context.Context, source *text.Source, o Options, data *array.Data) (*parser, error) {
	s, err := readSample(ctx, source, o.SkipLines)
	if err != nil {
		return nil, err
	}
	l, err := findLayout(s, o, data)
	if err != nil {
		return nil, err
	}
	p := &parser{layout: l, allowInf: o.AllowInf, mixed: o.Mixed, seen: make([]seen, l.width)}
	return p, p.choose(o, data)
}

// fill reads the cells of p.rows rows.
func (p *parser) fill(ctx context.Context, source *text.Source, data *array.Data) error {
	order := linalg.RowMajor
	if p.cols <= narrow {
		order = linalg.ColMajor
	}
	p.allocate(order)
	if err := p.parse(ctx, source); err != nil {
		return err
	}
	if err := p.readWords(ctx, source, data); err != nil {
		return err
	}
	return p.checkBooleans(data)
}

func (p *parser) noteMarks(o Options, data *array.Data) {
	if p.thousands.Load() {
		data.Notef("separators between thousands were read, with %q as the decimal mark (set with --decimal)", string(p.mark))
	} else if p.mark == ',' && o.Decimal == 0 {
		data.Notef("commas were read as decimal marks (set with --decimal)")
	}
}

// choose gives each column of the file its slot.
func (p *parser) choose(o Options, data *array.Data) (err error) {
	if p.hasRowNames(o.Transpose) {
		o.rowNames = []int{0}
	}
	o.mayBeTurned = p.labelled && p.distinct && !o.Transpose
	plan := &Plan{Kept: []int{1}, Target: -1}
	besideNames := p.width == 2 && (p.labelled || p.names != nil && (isRowNames(p.names[0]) || isIdentifier(p.names[0])))
	if !o.Vector || o.Only != "" || !besideNames {
		if plan, err = Select(data, p.names, p.width, o); err != nil {
			return err
		}
	}
	p.grid = newGrid(plan, p.width)
	for _, j := range plan.text {
		p.seen[j].words.Store(true)
	}
	switch {
	case p.slots[0] == skipped || p.width == 1 || o.Only != "" || o.Like != nil:
	case p.slots[0] >= 0 && p.cols > 1 && p.names != nil && isIdentifier(p.names[0]):
		data.Notef("%s looks like row names but is used as data; leave it out with --drop %s", p.label(0), p.columns().handle(0))
	case p.names == nil && p.counting:
		data.Notef("column 1 counts the rows but is used as data; if it only names them, use --drop 1")
	}
	return nil
}

// hasRowNames reports whether the first column plainly names the rows: by what
// heads it, by R's quotes, or by having been a header before it was transposed.
func (l *layout) hasRowNames(transposed bool) bool {
	switch {
	case l.width == 1:
		return false
	case l.names != nil && isRowNames(l.names[0]):
		return l.labelled || l.whole && l.distinct
	case transposed:
		return l.labelled && l.distinct
	}
	return l.names == nil && l.quotedAlone && l.distinct
}

// records keeps the lines that are rows of data.
func (l *layout) records(lines []text.Line) []text.Line {
	return slices.DeleteFunc(lines, func(line text.Line) bool {
		return line.Number < l.start || l.isBlank(line.Text) || isComment(line.Text)
	})
}
