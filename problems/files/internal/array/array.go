package array

import (
	"errors"
	"fmt"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/limit"
)

// Data is what one file gave.
type Data struct {
	Matrix linalg.Matrix
	Names  []string // of the columns, or nil
	// Response is a table's target column or an svmlight file's labels.
	Response     []float64
	ResponseName string
	// Labels stands in for a vector that may hold text.
	Labels []string
	Notes  []string
	// EmptyRows has, for each run of empty rows in a table, the number of rows above it.
	EmptyRows []int
	// Place names a row in a message. Only a table has one.
	Place func(row int) string

	// The rest is for a table that may hold text and gaps, as files.Table says.
	Words         map[int][]string
	Declared      []int
	ResponseWords []string
	Aside         []Column
	Schema        Schema
}

// Column is files.Column.
type Column struct {
	Name   string
	Values []float64
	Words  []string
}

// Schema is files.Schema.
type Schema struct {
	Names        []string
	Text         []int
	Width        int
	Omitted      []int
	Target       int
	SvmlightBase *int
}

// RowPlace names a row of a file that has no lines.
func RowPlace(row int) string { return fmt.Sprintf("row %d", row+1) }

// Notef records something that the user should know of how the file was read.
func (d *Data) Notef(format string, args ...any) {
	d.Notes = append(d.Notes, fmt.Sprintf(format, args...))
}

// Member is a named array in an archive, not yet read.
type Member struct {
	Name       string
	Rows, Cols int
	Sparse     bool
	// Unusable says why the member is no real matrix. Load is nil if it is set.
	Unusable error
	Load     func() (linalg.Matrix, error)
}

// ErrComplex refuses complex numbers in any format.
var ErrComplex = errors.New("the values are complex; only real matrices can be read")

// NotNumbers refuses an array of things other than numbers, such as labels.
type NotNumbers string

func (e NotNumbers) Error() string { return string(e) }

// ErrText refuses an array of strings.
const ErrText = NotNumbers("the array holds text, not numbers")

// Shape returns an array's shape as a matrix. A vector is one column, and
// dimensions of size 1 beyond the second are left out.
func Shape(dims []int) (rows, cols int, err error) {
	for len(dims) > 2 && dims[len(dims)-1] == 1 {
		dims = dims[:len(dims)-1]
	}
	if len(dims) > 2 {
		return 0, 0, fmt.Errorf("the array is %d-D, of shape %v; reshape it to a matrix", len(dims), dims)
	}
	shape := [2]int{1, 1}
	copy(shape[:], dims)
	return shape[0], shape[1], limit.Shape(shape[0], shape[1])
}

// Triplets gathers the entries of a sparse matrix.
type Triplets struct {
	rows, cols int
	i, j       []int32
	v          []float64
}

// NewTriplets makes room for the given number of entries.
func NewTriplets(rows, cols, entries int) (*Triplets, error) {
	if err := limit.Sparse(rows, cols, entries); err != nil {
		return nil, err
	}
	return &Triplets{rows, cols, make([]int32, 0, entries), make([]int32, 0, entries), make([]float64, 0, entries)}, nil
}

// Add adds v to the entry at zero-based (i, j).
func (t *Triplets) Add(i, j int, v float64) error {
	if i < 0 || i >= t.rows || j < 0 || j >= t.cols {
		return fmt.Errorf("row %d, column %d (counting from 1) is outside the %d x %d matrix", i+1, j+1, t.rows, t.cols)
	}
	t.i, t.j, t.v = append(t.i, int32(i)), append(t.j, int32(j)), append(t.v, v)
	return nil
}

// Matrix returns the sum of the entries.
func (t *Triplets) Matrix() *linalg.Sparse {
	return linalg.FromTriplets(t.rows, t.cols, t.i, t.j, t.v)
}

// Compressed calls visit with each line and each position k from ptr[line] up
// to ptr[line+1], having checked that ptr describes so many lines and entries.
func Compressed(ptr []int, lines, entries int, visit func(line, k int) error) error {
	if len(ptr) != lines+1 || ptr[0] != 0 {
		return fmt.Errorf("the sparse matrix has %d offsets; it needs %d, starting at 0", len(ptr), lines+1)
	}
	for line := range lines {
		if ptr[line+1] < ptr[line] || ptr[line+1] > entries {
			return fmt.Errorf("the sparse matrix's offsets do not rise from 0 to its %d entries", entries)
		}
		for k := ptr[line]; k < ptr[line+1]; k++ {
			if err := visit(line, k); err != nil {
				return err
			}
		}
	}
	return nil
}
