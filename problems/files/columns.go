package files

import (
	"errors"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/table"
	"github.com/magma-opt/magma/problems/internal/huge"
)

// splitColumns does for a matrix without names what the parser does for a
// table: it takes out the response, and the columns that are dropped or set aside.
func (r *request) splitColumns(data *array.Data) error {
	o := r.table
	if r.role == asRegression && data.Response == nil {
		o.Target = &r.target
	}
	if o.Target == nil && len(o.Drop) == 0 && !o.Mixed {
		return nil
	}
	if len(o.Text) > 0 || o.Like != nil && len(o.Like.Text) > 0 {
		return errors.New("categories need a table, such as a CSV file, and this is a matrix of numbers")
	}
	_, cols := data.Matrix.Dims()
	base := data.Schema.SvmlightBase
	plan, err := table.Select(data, nil, cols, o)
	if err != nil {
		return err
	}
	data.Schema.SvmlightBase = base
	if plan.Target >= 0 {
		data.Response = columnOf(data.Matrix, plan.Target)
	}
	for k, j := range plan.Aside {
		data.Aside[k].Values = columnOf(data.Matrix, j)
	}
	if len(plan.Kept) < cols {
		data.Matrix = keepColumns(data.Matrix, plan.Kept)
	}
	return nil
}

func columnOf(m linalg.Matrix, j int) []float64 {
	rows, _ := m.Dims()
	column := make([]float64, rows)
	for i := range column {
		column[i] = m.At(i, j)
	}
	return column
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

// gather copies the columns, which are in rising order, unless they lie side by side already.
func gather[T byte | float64](data []T, rows, cols int, order linalg.Order, kept []int) []T {
	if order == linalg.ColMajor && kept[len(kept)-1]-kept[0] == len(kept)-1 {
		return data[kept[0]*rows:][:len(kept)*rows]
	}
	dst := huge.Make[T](rows * len(kept))[:0]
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

// turned applies --transpose. Dense entries stay where they are.
func (r *request) turned(m linalg.Matrix) linalg.Matrix {
	if !r.SamplesInColumns {
		return m
	}
	rows, cols := m.Dims()
	other := map[linalg.Order]linalg.Order{linalg.RowMajor: linalg.ColMajor, linalg.ColMajor: linalg.RowMajor}
	switch m := m.(type) {
	case *linalg.Dense:
		data, order := m.Raw()
		return linalg.NewDense(cols, rows, data, other[order])
	case *linalg.Bytes:
		data, order, _ := m.Raw()
		return linalg.NewBytes(cols, rows, data, other[order], nil)
	}
	return m.(*linalg.Sparse).Transpose()
}
