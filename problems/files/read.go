package files

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/array"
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
	// EmptyRows has, for each run of empty rows that was skipped in a table, the
	// number of rows above it.
	EmptyRows []int
}

func dataOf(data *array.Data) Data {
	return Data{A: data.Matrix, Names: data.Names, Notes: data.Notes, EmptyRows: data.EmptyRows}
}

// Vector is a vector as a file gave it. Notes and EmptyRows are as in [Data].
type Vector struct {
	Values    []float64
	Notes     []string
	EmptyRows []int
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
	return new(dataOf(data)), nil
}

// ReadVector reads an array of shape n, n x 1 or 1 x n, a table of one column
// with or without row names, an svmlight file's labels, or an image's pixels
// row by row with unit norm. It ignores opts.Drop and opts.SamplesInColumns,
// which are for the matrix.
func ReadVector(ctx context.Context, spec string, opts Options) ([]float64, error) {
	v, err := ReadVectorWithNotes(ctx, spec, opts)
	if err != nil {
		return nil, err
	}
	return v.Values, nil
}

// ReadVectorWithNotes is [ReadVector] for a caller that can show what was assumed.
// Each note starts with spec. The vectors of several files are joined: see [Expand].
func ReadVectorWithNotes(ctx context.Context, spec string, opts Options) (*Vector, error) {
	specs := Expand(spec)
	if len(specs) > 1 {
		return joinVectors(ctx, specs, opts)
	}
	return readOneVector(ctx, specs[0], opts)
}

func readOneVector(ctx context.Context, spec string, opts Options) (*Vector, error) {
	opts.Drop, opts.SamplesInColumns = nil, false
	s, err := opts.parse()
	if err != nil {
		return nil, err
	}
	data, err := load(ctx, spec, request{settings: s, role: asVector})
	if err != nil {
		return nil, err
	}
	v := &Vector{EmptyRows: data.EmptyRows}
	for _, note := range data.Notes {
		v.Notes = append(v.Notes, spec+": "+note)
	}
	if v.Values, err = vectorOf(data); err != nil {
		return nil, about(spec, err)
	}
	return v, nil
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
	return &Regression{dataOf(data), data.Response, data.ResponseName}, nil
}

// CheckShapes returns an error unless b has one entry for each row of a.
func CheckShapes(a linalg.Matrix, b []float64) error {
	rows, cols := a.Dims()
	if rows == len(b) {
		return nil
	}
	message := fmt.Sprintf("A is %d x %d but b has %d entries, and needs one for each row of A", rows, cols, len(b))
	if cols == len(b) {
		message += ": A looks transposed, which --transpose changes"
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
