package table

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/limit"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

// Typed is a column of a binary table, which needs no parsing.
type Typed struct {
	Name string
	// IsText says which of its two arguments Scan's visitor is given.
	IsText bool
	// Scan visits each row's value. A gap is NaN, or empty text.
	Scan func(visit func(number float64, text string) error) error
}

// pandasIndex starts the name under which pandas stores row names that have none.
const pandasIndex = "__index_level_"

// ReadTyped is Read for such columns.
func ReadTyped(ctx context.Context, typed []Typed, rows int, o Options) (*array.Data, error) {
	c := columns{width: len(typed)}
	for j, column := range typed {
		c.names = append(c.names, column.Name)
		if len(typed) > 1 && (strings.HasPrefix(column.Name, pandasIndex) || isRowNames(column.Name)) {
			o.rowNames = append(o.rowNames, j)
		}
	}
	data := &array.Data{Place: array.RowPlace}
	plan, err := Select(data, c.names, c.width, o)
	if err != nil {
		return nil, err
	}
	g := newGrid(plan, c.width)
	g.rows = rows
	if o.Vector && g.rows > 1 && g.cols > 1 {
		return nil, fmt.Errorf("a vector is needed, but this is a %d x %d table; pick a column with FILE:COLUMN", g.rows, g.cols)
	}
	if err := limit.Dense(g.rows, g.cols+1+len(plan.Aside), 8); err != nil {
		return nil, err
	}
	g.allocate(linalg.ColMajor)
	for j, column := range typed {
		if g.slots[j] == skipped {
			continue
		}
		if err := context.Cause(ctx); err != nil {
			return nil, err
		}
		if err := g.fill(c, j, column, o, data); err != nil {
			return nil, err
		}
	}
	g.deliver(data)
	return data, nil
}

var errRowCount = errors.New("the column has another number of rows than the table; the file is damaged")

// fill reads the file's column j.
func (g *grid) fill(c columns, j int, column Typed, o Options, data *array.Data) error {
	var words *vocabulary
	if o.Mixed && (column.IsText || slices.Contains(g.plan.text, j)) {
		words = &vocabulary{}
	}
	i := 0
	err := column.Scan(func(v float64, word string) (err error) {
		switch {
		case i == g.rows:
			return errRowCount
		case words != nil && column.IsText:
			v, err = words.add(i, word)
		case words != nil:
			v, err = words.add(i, text.Shortest(v))
		default:
			v, err = typedNumber(v, word, column.IsText, o)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", data.Place(i), err)
		}
		*g.at(i, j) = v
		i++
		return nil
	})
	if err == nil && i < g.rows {
		err = errRowCount
	}
	switch {
	case err != nil && g.slots[j] >= 0 && g.cols > 1:
		return fmt.Errorf("%s, %w; correct it, or leave the column out with --drop %s", c.label(j), err, c.handle(j))
	case err != nil:
		return fmt.Errorf("%s, %w", c.label(j), err)
	case words != nil:
		return g.settle(c, j, words, '.', data)
	}
	return nil
}

// typedNumber checks a value of a column that must be of numbers.
func typedNumber(v float64, word string, isText bool, o Options) (float64, error) {
	switch {
	case isText && word != "":
		return text.Value([]byte(word), o.AllowInf)
	case !isText && !math.IsNaN(v):
		return v, text.Check(v, o.AllowInf)
	case o.Mixed:
		return math.NaN(), nil
	}
	return 0, errMissing
}
