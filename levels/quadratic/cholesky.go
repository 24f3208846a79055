// Envelope Cholesky factorisation in reverse Cuthill-McKee order (George and Liu,
// Computer Solution of Large Sparse Positive Definite Systems, ch. 4). All its
// work is in inner products of contiguous rows, and a dense matrix is the case
// of a full envelope.

package quadratic

import (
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
	c := &Cholesky{
		q:     q,
		order: make([]int32, n),
		place: make([]int32, n),
		kept:  make([]int32, 0, n),
		first: make([]int32, n),
		end:   make([]int, n+1),
	}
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
			c.place[i] = int32(len(c.kept))
			c.kept = append(c.kept, i)
		}
	}
	for k, i := range c.kept {
		first := int32(k)
		near, _ := c.q.Column(int(i))
		for _, j := range near {
			if c.place[j] >= 0 {
				first = min(first, c.place[j])
			}
		}
		width := k + 1 - int(first)
		c.first[k] = first
		c.end[k+1] = c.end[k] + width
		entries += float64(width)
		work += float64(width) * float64(width) / 2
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
	c.load(shift)
	n := len(c.kept)
	for from := 0; from < n; from += panelRows {
		definite := c.factorPanel(from, min(from+panelRows, n))
		if !definite || ctx.Err() != nil {
			return false
		}
	}
	return true
}

// load fills the envelope with the lower triangle of Q + diag(shift).
func (c *Cholesky) load(shift []float64) {
	if c.data == nil {
		c.data = make([]float64, int(c.Entries))
		c.y = make([]float64, len(shift))
	}
	clear(c.data[:c.end[len(c.kept)]])
	for k, i := range c.kept {
		row := c.row(k)
		near, values := c.q.Column(int(i))
		for e, j := range near {
			at := c.place[j]
			if at >= 0 && int(at) <= k {
				row[at-c.first[k]] = values[e]
			}
		}
		row[len(row)-1] += shift[i]
	}
}

// factorPanel completes the given rows, and reports whether their pivots are positive.
func (c *Cholesky) factorPanel(from, to int) bool {
	isWorthThreads := c.end[to]-c.end[from] > panelRows*panelRows
	if isWorthThreads {
		c.panel.from, c.panel.to = from, to
		strips := (to - from + stripRows - 1) / stripRows
		linalg.Parallel(strips, &c.panel)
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
//
//	L[k][j] = (Q[k][j] - sum over i < j of L[k][i] L[j][i]) / L[j][j]
func (c *Cholesky) eliminate(fromRow, toRow, fromColumn, toColumn int) {
	leftmost := int(slices.Min(c.first[fromRow:toRow]))
	for j := max(fromColumn, leftmost); j < toColumn; j++ {
		above := c.row(j)
		start := int(c.first[j])
		for k := fromRow; k < toRow; k++ {
			first := int(c.first[k])
			if first > j {
				continue
			}
			row := c.row(k)
			both := max(first, start) // the first column that the two rows have
			sum := linalg.Dot(row[both-first:j-first], above[both-start:])
			row[j-first] = (row[j-first] - sum) * above[j-start]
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
