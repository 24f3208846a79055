package table

import (
	"context"
	"fmt"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/limit"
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
}

// narrow is the most columns of a table that is stored by column. Short rows
// would cost more in bookkeeping than in numbers.
const narrow = 32

// Read reads a table.
func Read(ctx context.Context, source *text.Source, o Options) (*array.Data, error) {
	s, err := readSample(ctx, source, o.SkipLines)
	if err != nil {
		return nil, err
	}
	data := &array.Data{}
	l, err := findLayout(s, o, data)
	if err != nil {
		return nil, err
	}
	p := &parser{layout: l, allowInf: o.AllowInf}
	if err := p.choose(o, data); err != nil {
		return nil, err
	}
	if err := p.count(ctx, source, o, data); err != nil {
		return nil, err
	}
	if o.Vector && p.rows > 1 && p.cols > 1 {
		advice := "pick a column with FILE:COLUMN"
		if p.delimiter == ',' && p.width == 2 && p.names == nil {
			advice += ", or use --decimal comma if the commas are decimal marks"
		}
		return nil, fmt.Errorf("a vector is needed, but this is a %d x %d table; %s", p.rows, p.cols, advice)
	}

	order := linalg.RowMajor
	p.rowStep, p.colStep = p.cols, 1
	if p.cols <= narrow {
		order, p.rowStep, p.colStep = linalg.ColMajor, 1, p.rows
	}
	p.values = array.Make[float64](p.rows * p.cols)
	if o.Target != nil {
		p.response = make([]float64, p.rows)
	}
	if err := p.parse(ctx, source); err != nil {
		return nil, err
	}
	if p.thousands.Load() {
		data.Notef("separators between thousands were read, with %q as the decimal mark (set with --decimal)", string(p.mark))
	} else if p.mark == ',' && o.Decimal == 0 {
		data.Notef("commas were read as decimal marks (set with --decimal)")
	}
	data.Matrix, data.Response = linalg.NewDense(p.rows, p.cols, p.values, order), p.response
	return data, nil
}

// choose gives each column of the file its slot.
func (p *parser) choose(o Options, data *array.Data) (err error) {
	kept, target := []int{0}, -1
	switch {
	case o.Only != "" && o.Target != nil:
		return fmt.Errorf("name a table's response with --target, not with :%s", o.Only)
	case o.Only != "":
		kept[0], err = p.columns().find(o.Only)
		data.Names = []string{p.columns().name(kept[0])}
	case o.Vector && p.width == 2 && (p.labelled || p.names != nil && (isRowNames(p.names[0]) || isIdentifier(p.names[0]))):
		kept[0] = 1
	default:
		kept, target, err = Select(data, p.names, p.width, o)
	}
	if err != nil {
		return err
	}
	p.cols, p.slots = len(kept), slices.Repeat([]int{skipped}, p.width)
	for slot, j := range kept {
		p.slots[j] = slot
	}
	if target >= 0 {
		p.slots[target] = response
	}
	if p.slots[0] >= 0 && p.cols > 1 && p.names != nil && isIdentifier(p.names[0]) {
		data.Notef("%s looks like row names but is used as data; leave it out with --drop %s", p.label(0), p.columns().handle(0))
	}
	return nil
}

// records keeps the lines that are rows of data, and counts the comments among them.
func (l *layout) records(lines []text.Line) (rows []text.Line, comments int) {
	rows = lines[:0]
	for _, line := range lines {
		switch {
		case line.Number < l.start || l.isBlank(line.Text):
		case isComment(line.Text):
			comments++
		default:
			rows = append(rows, line)
		}
	}
	return rows, comments
}

// count is the first pass.
func (p *parser) count(ctx context.Context, source *text.Source, o Options, data *array.Data) error {
	decimal := decimalFinder{mark: o.Decimal}
	comments := 0
	err := source.Batches(ctx, unfinished, func(lines []text.Line) error {
		rows, n := p.records(lines)
		p.rows, comments = p.rows+len(rows), comments+n
		for _, line := range rows {
			// Refusing short lines now keeps the matrix within a multiple of the text.
			if len(line.Text) < p.width-1 {
				return p.ragged(line)
			}
			if decimal.mark == 0 {
				decimal.see(line, p)
			}
		}
		return limit.Dense(p.rows, p.cols, 8)
	})
	if err != nil {
		return err
	}
	if p.rows == 0 {
		return errNoRows
	}
	if comments > 0 {
		data.Notef("skipped %s among the rows", text.Count(comments, "comment line"))
	}
	p.mark, err = decimal.settle(p.delimiter)
	return err
}
