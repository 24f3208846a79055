package linalg

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Center returns the view of a whose column j is (a_j - shift[j]) scale[j].
// Nothing is copied, so a sparse matrix stays sparse. The shift is applied
// after each product, which loses the digits by which it exceeds the spread
// of the column.
func Center(a Matrix, shift, scale []float64) Matrix {
	if _, n := a.Dims(); len(shift) != n || len(scale) != n {
		panic(mat.ErrShape)
	}
	if c, ok := a.(*centered); ok {
		both := &centered{a: c.a, shift: make([]float64, len(shift)), scale: make([]float64, len(shift))}
		for j, s := range c.scale {
			if s != 0 {
				both.shift[j] = c.shift[j] + shift[j]/s
				both.scale[j] = s * scale[j]
			}
		}
		return both
	}
	return &centered{a, shift, scale}
}

type centered struct {
	a            Matrix
	shift, scale []float64
}

func (c *centered) Dims() (rows, cols int) { return c.a.Dims() }
func (c *centered) Entries() int           { return c.a.Entries() }
func (c *centered) T() mat.Matrix          { return mat.Transpose{Matrix: c} }
func (c *centered) At(i, j int) float64    { return (c.a.At(i, j) - c.shift[j]) * c.scale[j] }

func (c *centered) MulVec(dst, x []float64) {
	scaled := borrow(len(x))
	floats.MulTo(scaled.v, x, c.scale)
	c.a.MulVec(dst, scaled.v)
	floats.AddConst(-Dot(scaled.v, c.shift), dst)
	scaled.release()
}

func (c *centered) MulTransVec(dst, v []float64) {
	c.a.MulTransVec(dst, v)
	total := floats.Sum(v)
	shift, scale := c.shift[:len(dst)], c.scale[:len(dst)]
	for j := range dst {
		dst[j] = (dst[j] - total*shift[j]) * scale[j]
	}
}

func (c *centered) SelectColumns(index []int) Matrix {
	return &centered{c.a.SelectColumns(index), choose(c.shift, index), choose(c.scale, index)}
}

func (c *centered) SelectRows(index []int) Matrix {
	return &centered{c.a.SelectRows(index), c.shift, c.scale}
}
