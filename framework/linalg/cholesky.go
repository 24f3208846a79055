package linalg

import (
	"math"
	"slices"

	"github.com/magma-opt/magma/framework/linalg/internal/kernel"
)

// Cholesky is the factor L L' of a principal submatrix of a Gram matrix, as
// variables join and leave it. The zero value is empty.
//
// The diagonal is raised by the factor 1 + Ridge, and no pivot falls below that
// excess, so dependent columns are no error. Zero columns are.
type Cholesky struct {
	// Index lists the variables in the order of the factor. The caller may
	// renumber them along with the Gram matrix.
	Index []int

	rows    [][]float64 // of L; the storage of removed rows waits past the end
	inverse []float64   // of its diagonal

	cos, sin []float64 // of the rotations that remove a variable
}

// Ridge is the relative amount by which Cholesky raises the diagonal.
const Ridge = 1e-12

// Reset empties the factor and keeps its storage.
func (c *Cholesky) Reset() {
	c.Index = c.Index[:0]
	c.rows = c.rows[:0]
	c.inverse = c.inverse[:0]
}

// LeastPivot returns the least share of a column's square that those before it leave
// unexplained. A solution is off by about Ridge over it.
func (c *Cholesky) LeastPivot(gram [][]float64) float64 {
	least := 1.0
	for p, j := range c.Index {
		least = min(least, c.rows[p][p]*c.rows[p][p]/gram[j][j])
	}
	return least
}

// Append adds variables of gram at the end.
func (c *Cholesky) Append(gram [][]float64, variables []int) {
	from := len(c.Index)
	c.Index = append(c.Index, variables...)
	n := len(c.Index)
	c.rows = slices.Grow(c.rows, n-from)[:n]
	c.inverse = slices.Grow(c.inverse, n-from)[:n]
	for i := from; i < n; i++ {
		if cap(c.rows[i]) <= i {
			room := i + i/4 + 16 // A removed row's storage may then serve a later one.
			c.rows[i] = make([]float64, i+1, room)
		}
	}
	c.refactor(gram, from, 0)
}

// refactor computes the rows from top, in the columns from left.
func (c *Cholesky) refactor(gram [][]float64, top, left int) {
	const (
		group = wholeTiles // the rows that a thread takes
		band  = 4 * group  // the rows that are finished together
	)
	for ; top < len(c.rows); top += band {
		bottom := min(top+band, len(c.rows))
		// Left of the band its rows do not depend on each other.
		groups, size := ceilDiv(bottom-top, group), group
		if (top-left)*top*(bottom-top) < tileGrain {
			groups, size = 1, band
		}
		Parallel(groups, JobFunc(func(b int) {
			first, last := top+b*size, min(top+(b+1)*size, bottom)
			for i := first; i < last; i++ {
				row := c.rows[i][:i+1]
				source := gram[c.Index[i]]
				for j := left; j <= i; j++ {
					row[j] = source[c.Index[j]]
				}
				c.rows[i] = row
			}
			c.eliminate(first, last, left, top)
		}))
		c.eliminate(top, bottom, top, bottom)
	}
}

// eliminate turns Gram entries into those of L, in a rectangle whose left and
// upper neighbours are done.
func (c *Cholesky) eliminate(top, bottom, left, right int) {
	var sum [3][4]float64
	for j := left; j < right; j += 4 {
		pivots := quad(c.rows[:right], j)
		for i := max(top, j); i < bottom; i += 3 {
			rows := quad(c.rows[:bottom], i)
			kernel.Tile(&sum, (*[3][]float64)(rows[:]), &pivots, 0, j)
			for r := range min(3, bottom-i) {
				row := rows[r][j:]
				for k := range min(4, right-j, len(row)) {
					v := row[k] - sum[r][k]
					pivot := pivots[k][j:]
					for t := range k {
						v -= row[t] * pivot[t]
					}
					if j+k < i+r {
						row[k] = v * c.inverse[j+k]
					} else {
						row[k] = math.Sqrt(max(v, 0) + Ridge*row[k])
						c.inverse[j+k] = 1 / row[k]
					}
				}
			}
		}
	}
}

// Remove takes out the variables at the given ascending positions.
func (c *Cholesky) Remove(gram [][]float64, positions []int) {
	if len(positions) == 0 {
		return
	}
	first := positions[0]
	rotate := rotationsAreCheaper(len(c.rows), positions)
	for _, p := range slices.Backward(positions) {
		c.dropRow(p)
		if rotate {
			c.rotate(p)
		}
	}
	if !rotate {
		c.refactor(gram, first, first)
	}
}

// rotationsAreCheaper compares two ways to remove some ascending positions of n. Rotations
// cost the square of what follows each position. Refactoring all that follows the first
// costs the cube.
func rotationsAreCheaper(n int, positions []int) bool {
	const (
		tileSpeed = 30  // of refactoring, over that of rotations
		overhead  = 100 // of refactoring an entry, in multiplications
	)
	rotations := 0
	for _, p := range positions {
		rotations += (n - p) * (n - p)
	}
	first := positions[0]
	tail := n - first - len(positions)
	return tileSpeed*rotations < tail*tail*(first+tail/3+overhead)
}

// dropRow takes out row p, and parks its storage past the end.
func (c *Cholesky) dropRow(p int) {
	last := len(c.rows) - 1
	gone := c.rows[p]
	copy(c.rows[p:], c.rows[p+1:])
	c.rows[last] = gone
	c.rows = c.rows[:last]
	c.inverse = c.inverse[:last]
	c.Index = slices.Delete(c.Index, p, p+1)
}

// rotate folds column p, whose row has gone, into the columns after it by
// Givens rotations. Rows go four at a time, since each is one long dependency.
func (c *Cholesky) rotate(p int) {
	n := len(c.rows)
	c.cos, c.sin = Resize(c.cos, n), Resize(c.sin, n)
	for i := p; i < n; i += 4 {
		var carry [4]float64
		rows := quad(c.rows, i)
		done := p
		for r, row := range rows {
			carry[r] = row[p]
		}
		if i+4 <= n {
			rotateFour(&rows, &carry, c.cos[:i], c.sin, p)
			done = i
		}
		for r := range min(4, n-i) {
			row := rows[r]
			v := carry[r]
			last := i + r
			for j := done; j < last; j++ {
				row[j], v = c.cos[j]*row[j+1]+c.sin[j]*v, c.cos[j]*v-c.sin[j]*row[j+1]
			}
			pivot := math.Sqrt(row[last+1]*row[last+1] + v*v)
			c.inverse[last] = 1 / pivot
			c.cos[last], c.sin[last] = row[last+1]/pivot, v/pivot
			row[last] = pivot
			c.rows[last] = row[:last+1]
		}
	}
}

// rotateFour applies the rotations from the given one to four rows.
func rotateFour(rows *[4][]float64, carry *[4]float64, cos, sin []float64, from int) {
	n := len(cos) + 1
	r0, r1, r2, r3 := rows[0][:n], rows[1][:n], rows[2][:n], rows[3][:n]
	sin = sin[:len(cos)]
	v0, v1, v2, v3 := carry[0], carry[1], carry[2], carry[3]
	for j := from; j < len(cos); j++ {
		c, s := cos[j], sin[j]
		r0[j], v0 = c*r0[j+1]+s*v0, c*v0-s*r0[j+1]
		r1[j], v1 = c*r1[j+1]+s*v1, c*v1-s*r1[j+1]
		r2[j], v2 = c*r2[j+1]+s*v2, c*v2-s*r2[j+1]
		r3[j], v3 = c*r3[j+1]+s*v3, c*v3-s*r3[j+1]
	}
	*carry = [4]float64{v0, v1, v2, v3}
}

// Solve replaces v, in the order of Index, with the solution u of L L' u = v.
func (c *Cholesky) Solve(v []float64) {
	c.solveLower(v)
	c.solveUpper(v)
}

// solveLower replaces v with the solution u of L u = v, four rows at a time.
func (c *Cholesky) solveLower(v []float64) {
	n := len(c.rows)
	for i := 0; i < n; i += 4 {
		rows := quad(c.rows, i)
		sum := kernel.Dot4(&rows, v[:i])
		for r := range min(4, n-i) {
			for j := i; j < i+r; j++ {
				sum[r] += rows[r][j] * v[j]
			}
			v[i+r] = (v[i+r] - sum[r]) * c.inverse[i+r]
		}
	}
}

// solveUpper does likewise for L' u = v, from the last rows to the first.
func (c *Cholesky) solveUpper(v []float64) {
	n := len(c.rows)
	lastFour := (n - 1) &^ 3
	for i := lastFour; i >= 0; i -= 4 {
		var weight [4]float64
		rows := quad(c.rows, i)
		for r := min(4, n-i) - 1; r >= 0; r-- {
			v[i+r] *= c.inverse[i+r]
			weight[r] = -v[i+r]
			for j := i; j < i+r; j++ {
				v[j] += weight[r] * rows[r][j]
			}
		}
		kernel.Axpy4(v, &weight, &rows, 0, i)
	}
}
