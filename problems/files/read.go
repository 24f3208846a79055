package files

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/table"
)

// Data is a matrix as a file gave it.
type Data struct {
	// A is a *linalg.Dense, a *linalg.Bytes or a *linalg.Sparse. It may be a
	// read-only mapping of the file: do not write to its entries.
	A linalg.Matrix
	// Names has one name for each column of A, or is nil.
	Names []string
	// Notes says what was assumed or skipped. Show them to the user.
	Notes []string
}

// Regression is a matrix of features with their response.
type Regression struct {
	Data
	B []float64
	// Target is the name of the response, if it has one.
	Target string
}

// ReadMatrix reads a matrix, with finite entries unless opts.AllowInf is set.
// A folder gives the matrix of [ReadGallery], and an image its grey levels.
func ReadMatrix(ctx context.Context, spec string, opts Options) (*Data, error) {
	if isFolder(spec) {
		gallery, err := ReadGallery(ctx, spec, opts, nil)
		if err != nil {
			return nil, err
		}
		return &gallery.Data, nil
	}
	s, err := opts.parse()
	if err != nil {
		return nil, err
	}
	data, err := load(ctx, spec, request{settings: s, role: asMatrix})
	if err != nil {
		return nil, err
	}
	return &Data{data.Matrix, data.Names, data.Notes}, nil
}

// ReadVector reads an array of shape n, n x 1 or 1 x n, a table of one column
// with or without row names, an svmlight file's labels, or an image's pixels
// row by row with unit norm. It ignores opts.Drop, which is for the matrix.
func ReadVector(ctx context.Context, spec string, opts Options) ([]float64, error) {
	opts.Drop = nil
	s, err := opts.parse()
	if err != nil {
		return nil, err
	}
	data, err := load(ctx, spec, request{settings: s, role: asVector})
	if err != nil {
		return nil, err
	}
	v, err := vectorOf(data)
	return v, about(spec, err)
}

func vectorOf(data *array.Data) ([]float64, error) {
	if data.Matrix == nil {
		return data.Response, nil
	}
	return flatten(data.Matrix)
}

// ReadRegression reads features and response from one file: a table, an
// svmlight file, an .npz or .mat file with both, or any matrix.
//
// target names the response: a column by name or by number from 1, or an
// array. If it is empty, the response is the one called y, target or response,
// or else the first column; the notes say which.
func ReadRegression(ctx context.Context, spec, target string, opts Options) (*Regression, error) {
	s, err := opts.parse()
	if err != nil {
		return nil, err
	}
	data, err := load(ctx, spec, request{settings: s, role: asRegression, target: target})
	if err != nil {
		return nil, err
	}
	return &Regression{Data{data.Matrix, data.Names, data.Notes}, data.Response, data.ResponseName}, nil
}

// CheckShapes returns an error unless b has one entry for each row of a.
func CheckShapes(a linalg.Matrix, b []float64) error {
	rows, cols := a.Dims()
	if rows == len(b) {
		return nil
	}
	message := fmt.Sprintf("A is %d x %d but b has %d entries, and needs one for each row of A", rows, cols, len(b))
	if cols == len(b) {
		message += ": A looks transposed"
	}
	return errors.New(message)
}

// flatten copies a matrix of one row or one column.
func flatten(m linalg.Matrix) ([]float64, error) {
	rows, cols := m.Dims()
	if rows != 1 && cols != 1 {
		return nil, fmt.Errorf("a vector is needed, but this is a %d x %d matrix", rows, cols)
	}
	if dense, ok := m.(*linalg.Dense); ok {
		values, _ := dense.Raw()
		return slices.Clone(values), nil
	}
	v := make([]float64, rows*cols)
	for k := range v {
		v[k] = m.At(k%rows, k%cols)
	}
	return v, nil
}

// splitColumns applies --drop and --target to a matrix without names. The
// columns left are named by their numbers in the file.
func (r *request) splitColumns(data *array.Data, needsTarget bool) error {
	rows, cols := data.Matrix.Dims()
	o := table.Options{Drop: r.Drop}
	if needsTarget {
		o.Target = &r.target
	}
	kept, target, err := table.Select(data, nil, cols, o)
	if err != nil {
		return err
	}
	if needsTarget {
		data.Response = make([]float64, rows)
		for i := range rows {
			data.Response[i] = data.Matrix.At(i, target)
		}
	}
	data.Matrix = keepColumns(data.Matrix, kept)
	return nil
}

// keepColumns is SelectColumns with a result of one of the three plain types.
func keepColumns(m linalg.Matrix, kept []int) linalg.Matrix {
	rows, cols := m.Dims()
	switch m := m.(type) {
	case *linalg.Dense:
		data, order := m.Raw()
		return linalg.NewDense(rows, len(kept), gather(data, rows, cols, order, kept), order)
	case *linalg.Bytes:
		data, order, _ := m.Raw()
		return linalg.NewBytes(rows, len(kept), gather(data, rows, cols, order, kept), order, nil)
	}
	return m.SelectColumns(kept)
}

func gather[T byte | float64](data []T, rows, cols int, order linalg.Order, kept []int) []T {
	dst := make([]T, 0, rows*len(kept))
	if order == linalg.ColMajor {
		for _, j := range kept {
			dst = append(dst, data[j*rows:][:rows]...)
		}
		return dst
	}
	for row := range slices.Chunk(data, cols) {
		for _, j := range kept {
			dst = append(dst, row[j])
		}
	}
	return dst
}
