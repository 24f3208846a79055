package verify

import (
	"math"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
)

// columns reads a *linalg.Sparse, or a dense matrix stored by column.
type columns struct {
	a      linalg.Matrix
	all    []int32
	buffer []float64
}

func newColumns(a linalg.Matrix) columns {
	m, _ := a.Dims()
	c := columns{a, make([]int32, m), make([]float64, m)}
	for i := range c.all {
		c.all[i] = int32(i)
	}
	return c
}

// get returns the stored entries of column j, valid until the next call.
func (c columns) get(j int) (rows []int32, values []float64) {
	m := len(c.all)
	switch a := c.a.(type) {
	case *linalg.Sparse:
		return a.Column(j)
	case *linalg.Dense:
		if data, order := a.Raw(); order == linalg.ColMajor {
			return c.all, data[j*m : (j+1)*m]
		}
	case *linalg.Bytes:
		if data, order, scale := a.Raw(); order == linalg.ColMajor && scale != nil {
			for i, v := range data[j*m : (j+1)*m] {
				c.buffer[i] = float64(v) * scale[j]
			}
			return c.all, c.buffer
		}
	}
	for i := range c.buffer {
		c.buffer[i] = c.a.At(i, j)
	}
	return c.all, c.buffer
}

// residual returns b - Ax.
func residual(a linalg.Matrix, b, x []float64) []float64 {
	r, c := slices.Clone(b), newColumns(a)
	for j, weight := range x {
		if weight != 0 {
			rows, values := c.get(j)
			for k, i := range rows {
				r[i] -= weight * values[k]
			}
		}
	}
	return r
}

// products returns a_j'r / weights[j], for the weights above 0.
func products(a linalg.Matrix, r, weights []float64) (all []float64) {
	c := newColumns(a)
	for j, weight := range weights {
		if weight > 0 {
			rows, values := c.get(j)
			product := 0.0
			for k, i := range rows {
				product += values[k] * r[i]
			}
			all = append(all, product/weight)
		}
	}
	return all
}

// largest returns the greatest of those products in size.
func largest(a linalg.Matrix, r, weights []float64) (top float64) {
	for _, product := range products(a, r, weights) {
		top = max(top, math.Abs(product))
	}
	return top
}

func dot(a, b []float64) (total float64) {
	for i, v := range a {
		total += v * b[i]
	}
	return total
}

func sum(a []float64) (total float64) {
	for _, v := range a {
		total += v
	}
	return total
}
