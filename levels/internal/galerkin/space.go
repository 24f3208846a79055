package galerkin

import (
	"math/bits"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/quadratic"
)

// space is the work space of one thread.
type space struct {
	fine, coarse accumulator
	// computed is the row whose fine variables are in fine.list, and latest the
	// last of those that repeat it.
	computed, latest int
	_                [64]byte // keeps threads off each other's cache lines
}

// rowSpan bounds the range of the indices in a row of P'Q.
func rowSpan(q *quadratic.Hessian, p *linalg.Sparse) int {
	band, support := 0, 0
	for i := range q.Q.Cols {
		from := q.Q.Ptr[i]
		if !q.Repeats(i) && from < q.Q.Ptr[i+1] {
			band = max(band, i-int(q.Q.Index[from]))
		}
	}
	for j := range p.Cols {
		rows, _ := p.Column(j)
		if len(rows) > 0 {
			support = max(support, int(rows[len(rows)-1]-rows[0]))
		}
	}
	return min(p.Rows, support+2*band+1)
}

// accumulator sums sparse vectors. It is all zero between rows. Indices wrap round
// at its length, a power of 2, so a banded matrix needs only a short one.
type accumulator struct {
	value []float64
	seen  []bool
	list  []int32
}

func newAccumulator(span int) accumulator {
	const usualRow = 256 // entries; the list grows if it must
	n := 1 << bits.Len(uint(span-1))
	return accumulator{value: make([]float64, n), seen: make([]bool, n), list: make([]int32, 0, usualRow)}
}

// add adds weight times a sparse vector, and appends its new indices to list.
func (a *accumulator) add(list, index []int32, values []float64, weight float64) []int32 {
	sum, seen := a.value, a.seen
	for k, j := range index {
		at := int(j) & (len(sum) - 1)
		sum[at] += weight * values[k]
		if !seen[at] {
			seen[at] = true
			list = append(list, j)
		}
	}
	return list
}

// take returns entry j, and clears it.
func (a *accumulator) take(j int32) (v float64) {
	at := int(j) & (len(a.value) - 1)
	v = a.value[at]
	a.value[at] = 0
	a.seen[at] = false
	return v
}
