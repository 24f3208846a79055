// Envelope Cholesky factorisation in reverse Cuthill-McKee order (George and Liu,
// Computer Solution of Large Sparse Positive Definite Systems, ch. 4). All its
// work is in inner products of contiguous rows, and a dense matrix is the case
// of a full envelope.

package quadratic

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
)

// Cholesky factors principal submatrices of a level's Q.
type Cholesky struct {
	// Entries and Work bound the size of a factor and the multiplications that it takes.
	Entries, Work float64

	q     *linalg.Sparse
	order []int32

	// The factor has a row for each variable in kept. Row k ends at column k, which
	// holds the reciprocal of the pivot, and starts at column first[k].
	kept, first []int32
	place       []int32 // of each variable in kept, or -1
	end         []int
	data, y     []float64
	panel       choleskyPanel
}

// NewCholesky orders the variables of q, in time and memory near those of q itself.
func NewCholesky(q *linalg.Sparse) *Cholesky {
	n := q.Cols
	c := &Cholesky{q: q, order: make([]int32, n), place: make([]int32, n), kept: make([]int32, 0, n), first: make([]int32, n), end: make([]int, n+1)}
	for i := range c.order {
		c.order[i] = int32(i)
	}
	c.Entries, c.Work = c.layOut(c.order, nil)
	if c.Entries > float64(q.Entries()) {
		order := reverseCuthillMcKee(q)
		entries, work := c.layOut(order, nil)
		if work < c.Work {
			c.order, c.Entries, c.Work = order, entries, work
		}
	}
	c.panel.Cholesky = c
	return c
}

// layOut finds the envelope of the variables whose shift is finite.
func (c *Cholesky) layOut(order []int32, shift []float64) (entries, work float64) {
	c.kept = c.kept[:0]
	for _, i := range order {
		c.place[i] = -1
		if shift == nil || !math.IsInf(shift[i], 1) {
			c.place[i], c.kept = int32(len(c.kept)), append(c.kept, i)
		}
	}
	for k, i := range c.kept {
		first := int32(k)
		near, _ := c.q.Column(int(i))
		for _, j := range near {
			if at := c.place[j]; at >= 0 {
				first = min(first, at)
			}
		}
		width := k + 1 - int(first)
		c.first[k], c.end[k+1] = first, c.end[k]+width
		entries, work = entries+float64(width), work+float64(width)*float64(width)/2
	}
	return entries, work
}

// IsCheap reports whether a factor costs little, in itself or beside a solve by cycles.
func (c *Cholesky) IsCheap() bool {
	const trifling = 1e8 // multiplications, which take some tens of milliseconds
	const productsACycle, cycles = 30, 10
	return c.Work <= max(trifling, productsACycle*cycles*float64(c.q.Entries()))
}

func (c *Cholesky) row(k int) []float64 { return c.data[c.end[k]:c.end[k+1]] }

// Factor factors Q + diag(shift), leaving out each variable whose shift is +Inf.
// It reports whether that matrix is positive definite, or false once ctx is done.
func (c *Cholesky) Factor(ctx context.Context, shift []float64) bool {
	c.layOut(c.order, shift)
	n := len(c.kept)
	if c.data == nil {
		c.data, c.y = make([]float64, int(c.Entries)), make([]float64, len(shift))
	}
	clear(c.data[:c.end[n]])
	for k, i := range c.kept {
		row := c.row(k)
		near, values := c.q.Column(int(i))
		for e, j := range near {
			if at := c.place[j]; at >= 0 && int(at) <= k {
				row[at-c.first[k]] = values[e]
			}
		}
		row[len(row)-1] += shift[i]
	}
	for from := 0; from < n; from += panelRows {
		to := min(from+panelRows, n)
		c.panel.from, c.panel.to = from, to
		if c.end[to]-c.end[from] > panelRows*panelRows {
			linalg.Parallel((to-from+stripRows-1)/stripRows, &c.panel)
		} else {
			c.eliminate(from, to, 0, from)
		}
		for k := from; k < to; k++ {
			c.eliminate(k, k+1, from, k)
			row := c.row(k)
			last := len(row) - 1
			pivot := row[last] - linalg.Dot(row[:last], row)
			if !(pivot > 0) {
				return false
			}
			row[last] = 1 / math.Sqrt(pivot)
		}
		if ctx.Err() != nil {
			return false
		}
	}
	return true
}

// The rows of a panel are independent in the columns before it. A strip of them
// shares each earlier row while that is in the cache.
const panelRows, stripRows = 48, 6

type choleskyPanel struct {
	*Cholesky
	from, to int
}

func (p *choleskyPanel) Block(b int) {
	from := p.from + b*stripRows
	p.eliminate(from, min(from+stripRows, p.to), 0, p.from)
}

// eliminate completes the given rows of the factor in the given columns.
func (c *Cholesky) eliminate(fromRow, toRow, fromColumn, toColumn int) {
	for j := max(fromColumn, int(slices.Min(c.first[fromRow:toRow]))); j < toColumn; j++ {
		above, start := c.row(j), int(c.first[j])
		for k := fromRow; k < toRow; k++ {
			if first := int(c.first[k]); first <= j {
				row, both := c.row(k), max(first, start)
				row[j-first] = (row[j-first] - linalg.Dot(row[both-first:j-first], above[both-start:])) * above[j-start]
			}
		}
	}
}

// Solve replaces b with the solution for the last factor, which is 0 at the
// variables left out.
func (c *Cholesky) Solve(b []float64) {
	y := c.y
	for k, i := range c.kept {
		row := c.row(k)
		y[k] = (b[i] - linalg.Dot(y[c.first[k]:k], row)) * row[len(row)-1]
	}
	clear(b)
	for k, i := range slices.Backward(c.kept) {
		row := c.row(k)
		b[i] = y[k] * row[len(row)-1]
		linalg.Axpy(y[c.first[k]:k], -b[i], row)
	}
}

func reverseCuthillMcKee(q *linalg.Sparse) []int32 {
	order, visit := make([]int32, 0, q.Cols), make([]uint8, q.Cols)
	byDegree := func(i, j int32) int { return cmp.Compare(q.Ptr[i+1]-q.Ptr[i], q.Ptr[j+1]-q.Ptr[j]) }
	for i := range visit {
		if visit[i] > 0 {
			continue
		}
		// Each search starts where the last ended, which leads to the rim of the graph.
		start, root := len(order), int32(i)
		for pass := uint8(1); pass <= 3; pass++ {
			order, visit[root] = append(order[:start], root), pass
			for head := start; head < len(order); head++ {
				near, _ := q.Column(int(order[head]))
				found := len(order)
				for _, j := range near {
					if visit[j] == pass-1 {
						order, visit[j] = append(order, j), pass
					}
				}
				slices.SortStableFunc(order[found:], byDegree)
			}
			root = order[len(order)-1]
		}
	}
	slices.Reverse(order)
	return order
}
