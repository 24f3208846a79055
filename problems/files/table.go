package files

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/limit"
)

// Table is features that may hold text and gaps. Package features makes numbers
// of them. If there are neither, A is what [ReadRegression] gives.
type Table struct {
	// Data has a column of A for each feature. A gap is NaN, True is 1 and False is 0.
	Data
	// Words has the distinct values of each text column, sorted. A holds places in that list.
	Words map[int][]string
	// Declared lists the columns that are text because [Roles] says so.
	Declared []int
	// Response is nil from [ReadTableLike], and if [Roles] says that there is none.
	Response *Column
	// Aside has the columns that [Roles] names so, in that order.
	Aside []Column
	// Schema is what [ReadTableLike] needs to find the same features in another file.
	Schema Schema
	// Place names a row, counted from 0, in a message: "line 7" or "row 6".
	Place func(row int) string
}

// Column is a column beside the features. A gap is NaN.
type Column struct {
	Name   string
	Values []float64
	// Words is nil for numbers. For text it is sorted, and Values holds places in it.
	Words []string
}

// Roles names columns, each by its name or by its number from 1.
type Roles struct {
	// Target is the response, as for [ReadRegression].
	Target string
	// NoTarget says that the file has no response, as for [ReadMatrix].
	NoTarget bool
	// Aside are no features, but are wanted: weights or folds, say.
	Aside []string
	// Text are read as text even if they hold numbers. Messages call it --categorical.
	Text []string
}

// Schema is where a file had its features, as plain data. It counts from 0.
type Schema struct {
	// Names has one name for each feature, or is nil if the file had no header.
	Names []string `json:"names,omitempty"`
	// Text lists the features that are text.
	Text []int `json:"text,omitempty"`
	// Width counts the file's columns. Omitted lists those that are no features,
	// in order, and Target is the response among them, or -1.
	Width   int   `json:"width"`
	Omitted []int `json:"omitted,omitempty"`
	Target  int   `json:"target"`
	// SvmlightBase is the index of the first column, if the file was svmlight.
	SvmlightBase *int `json:"svmlight_base,omitempty"`
}

// ReadTable is [ReadRegression] for data that may hold text and gaps. A column
// of numbers with a stray word in it is refused, not taken for text.
func ReadTable(ctx context.Context, spec string, roles Roles, opts Options) (*Table, error) {
	s, err := opts.parse()
	if err != nil {
		return nil, err
	}
	s.table.Mixed, s.table.Aside, s.table.Text = true, roles.Aside, roles.Text
	r := request{settings: s, role: asRegression, target: roles.Target}
	if roles.NoTarget {
		r = request{settings: s, role: asMatrix}
	}
	data, err := load(ctx, spec, r)
	if err != nil {
		return nil, err
	}
	t := newTable(data)
	if !roles.NoTarget {
		t.Response = &Column{data.ResponseName, data.Response, data.ResponseWords}
	}
	seen := map[string]bool{}
	for _, name := range t.Schema.Names {
		if seen[name] {
			return nil, fmt.Errorf("%s: two columns are named %q; rename one, or leave it out with --drop and its number", spec, name)
		}
		seen[name] = true
	}
	return t, nil
}

// ReadTableLike reads the features that another file gave, in the same order,
// and passes over the other columns. They are found by name if both files have
// names, and else by their places.
func ReadTableLike(ctx context.Context, spec string, like Schema, opts Options) (*Table, error) {
	if !like.isSound() {
		return nil, errors.New("the model's description of its columns is damaged")
	}
	if opts.SvmlightBase == nil {
		opts.SvmlightBase = like.SvmlightBase
	}
	s, err := opts.parse()
	if err != nil {
		return nil, err
	}
	s.table.Mixed, s.table.Like = true, (*array.Schema)(&like)
	data, err := load(ctx, spec, request{settings: s, role: asFeatures})
	if err != nil {
		return nil, err
	}
	return newTable(data), nil
}

func newTable(data *array.Data) *Table {
	t := &Table{Data: dataOf(data), Words: data.Words, Declared: data.Declared, Schema: Schema(data.Schema), Place: data.Place}
	if t.Place == nil {
		t.Place = array.RowPlace
	}
	for _, column := range data.Aside {
		t.Aside = append(t.Aside, Column(column))
	}
	return t
}

// isSound reports whether a schema, which may come from a file, can be followed.
func (s Schema) isSound() bool {
	features := s.Width - len(s.Omitted)
	return features > 0 && s.Width <= limit.Dimension &&
		(s.Names == nil || len(s.Names) == features) &&
		risesBelow(s.Omitted, s.Width) && risesBelow(s.Text, features) &&
		(s.Target == -1 || slices.Contains(s.Omitted, s.Target))
}

// risesBelow reports whether a list rises strictly, from 0 or more to below end.
func risesBelow(list []int, end int) bool {
	previous := -1
	for _, j := range list {
		if j <= previous {
			return false
		}
		previous = j
	}
	return previous < end
}

// widen gives an svmlight file the columns of the one that a model was fitted
// to. The width of each is only its largest index.
func widen(data *array.Data, like *array.Schema) error {
	a, width := data.Matrix.(*linalg.Sparse), like.Width
	if like.SvmlightBase == nil {
		width -= len(like.Omitted)
	}
	if err := limit.Sparse(a.Rows, width, 0); err != nil {
		return err
	}
	if a.Cols > width && like.SvmlightBase == nil {
		return nil // The width is known, so this is refused as a mismatch.
	}
	if a.Cols > width {
		data.Notef("the model has no use for the columns after the first %d, which were passed over", width)
		a.Ptr = a.Ptr[:width+1]
		a.Index, a.Value = a.Index[:a.Ptr[width]], a.Value[:a.Ptr[width]]
	}
	for len(a.Ptr) <= width {
		a.Ptr = append(a.Ptr, len(a.Value))
	}
	a.Cols = width
	return nil
}
