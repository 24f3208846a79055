package linalg

// centeredGram is lowerGram for a centred matrix. Correcting the Gram matrix of
// the stored columns is cheapest, but multiplies its rounding errors by the
// square of shift over spread. Once those pass Ridge, dependent columns make it
// indefinite. So if columns lie far from 0, the shifts are taken off first.
func centeredGram(dst [][]float64, c *centered, from int) {
	// The limits, in units of a column's spread, for any one column and on average.
	const farthest, usual = 20, 5
	m, n := c.Dims()
	sums, squares := ColumnMoments(c.a)
	worst, total := 0.0, 0.0
	for j, mu := range c.shift {
		if offset := float64(m) * mu * mu; offset > 0 && c.scale[j] != 0 {
			loss := offset / max(0, squares[j]-2*mu*sums[j]+offset)
			worst, total = max(worst, loss), total+loss
		}
	}
	switch {
	case worst <= farthest*farthest && total <= usual*usual*float64(n):
		lowerGram(dst, c.a, from)
		for j := from; j < n; j++ {
			row := dst[j][:j+1]
			Axpy(row, -c.shift[j], sums)
			Axpy(row, float64(m)*c.shift[j]-sums[j], c.shift)
			own := c.scale[j]
			for k, s := range c.scale[:len(row)] {
				row[k] *= own * s
			}
		}
	case 4*c.Entries() < m*n: // Sparse stays sparse: only one factor is filled in.
		column := make([]float64, m)
		for j := from; j < n; j++ {
			c.column(column, j)
			c.MulTransVec(dst[j][:n], column)
		}
	default:
		c.filledGram(dst, from)
	}
}

// filledGram sums the Gram matrices of centred copies of blocks of rows.
func (c *centered) filledGram(dst [][]float64, from int) {
	m, n := c.Dims()
	height := min(m, max(512, 1<<22/n))
	data, part, all := make([]float64, height*n), dst, Sequence(m)
	for top := 0; top < m; top += height {
		rows, block := min(height, m-top), c
		if rows < m {
			block = c.SelectRows(all[top : top+rows]).(*centered)
		}
		for j := range n {
			block.column(data[j*rows:][:rows], j)
		}
		if top == height {
			part = make([][]float64, n)
			for j := from; j < n; j++ {
				part[j] = make([]float64, j+1)
			}
		}
		lowerGram(part, NewDense(rows, n, data[:rows*n], ColMajor), from)
		for j := from; j < n && top > 0; j++ {
			Axpy(dst[j][:j+1], 1, part[j])
		}
	}
}
