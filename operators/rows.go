package operators

import (
	"math"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
)

// usualRowLength is the room to make for each row of P, which spares most growth of its lists.
const usualRowLength = 3

// row is a short row of P while it is being made.
type row struct {
	columns []int32
	weights []float64
}

// find returns the place of a column, or -1.
func (r *row) find(column int32) int { return slices.Index(r.columns, column) }

// add adds to the weight of a column, which may be new.
func (r *row) add(column int32, weight float64) {
	k := r.find(column)
	if k >= 0 {
		r.weights[k] += weight
		return
	}
	r.push(column, weight)
}

// push adds a column that is known to be new.
func (r *row) push(column int32, weight float64) {
	r.columns = append(r.columns, column)
	r.weights = append(r.weights, weight)
}

func (r *row) reset() {
	r.columns = r.columns[:0]
	r.weights = r.weights[:0]
}

// keepLargest drops the least weights until only so many remain, and scales those
// to the sum of all.
func (r *row) keepLargest(count int) {
	dropped := 0.0
	for len(r.weights) > count {
		least := 0
		for k, w := range r.weights {
			if math.Abs(w) < math.Abs(r.weights[least]) {
				least = k
			}
		}
		dropped += r.weights[least]
		r.columns = slices.Delete(r.columns, least, least+1)
		r.weights = slices.Delete(r.weights, least, least+1)
	}
	size := 0.0
	for _, w := range r.weights {
		size += math.Abs(w)
	}
	for k, w := range r.weights {
		if w != 0 {
			r.weights[k] += dropped * math.Abs(w) / size
		}
	}
}

// fromRows returns the matrix whose row i is what fill adds to an empty one. It
// calls fill on several threads.
func fromRows(rows, cols int, fill func(i int, r *row)) *linalg.Sparse {
	return gatherRows(rows, cols, fill).Transpose() // which also sorts
}

// gatherRows returns the transpose of that matrix, with each column in the order of its making.
func gatherRows(rows, cols int, fill func(i int, r *row)) *linalg.Sparse {
	const blockRows = 4096 // enough work to give a thread
	parts := make([]row, (rows+blockRows-1)/blockRows)
	transposed := &linalg.Sparse{Rows: cols, Cols: rows, Ptr: make([]int, rows+1)}
	linalg.Parallel(len(parts), linalg.JobFunc(func(b int) {
		var r row
		room := usualRowLength * min(rows, blockRows)
		part := row{columns: make([]int32, 0, room), weights: make([]float64, 0, room)}
		for i := b * blockRows; i < min((b+1)*blockRows, rows); i++ {
			r.reset()
			fill(i, &r)
			part.columns = append(part.columns, r.columns...)
			part.weights = append(part.weights, r.weights...)
			transposed.Ptr[i+1] = len(r.columns)
		}
		parts[b] = part
	}))
	for i := range rows {
		transposed.Ptr[i+1] += transposed.Ptr[i]
	}
	transposed.Index = make([]int32, 0, transposed.Ptr[rows])
	transposed.Value = make([]float64, 0, transposed.Ptr[rows])
	for _, part := range parts {
		transposed.Index = append(transposed.Index, part.columns...)
		transposed.Value = append(transposed.Value, part.weights...)
	}
	return transposed
}

// emptyMatrix returns a matrix with room for so many entries. Fill it column by column
// with appendEntry, setting Ptr at the end of each.
func emptyMatrix(rows, cols, room int) *linalg.Sparse {
	return &linalg.Sparse{
		Rows:  rows,
		Cols:  cols,
		Ptr:   make([]int, cols+1),
		Index: make([]int32, 0, room),
		Value: make([]float64, 0, room),
	}
}

func appendEntry(a *linalg.Sparse, row int32, value float64) {
	a.Index = append(a.Index, row)
	a.Value = append(a.Value, value)
}

// members lists the variables of each group, as the columns of a pattern. A
// variable whose group is negative is left out.
func members(group []int32, groups int) (ptr []int, list []int32) {
	ptr = make([]int, groups+1)
	for _, g := range group {
		if g >= 0 {
			ptr[g+1]++
		}
	}
	for g := range groups {
		ptr[g+1] += ptr[g]
	}
	list = make([]int32, ptr[groups])
	next := slices.Clone(ptr)
	for i, g := range group {
		if g >= 0 {
			list[next[g]] = int32(i)
			next[g]++
		}
	}
	return ptr, list
}

// sequence returns 0, 1, ..., n-1, as indices of a sparse matrix.
func sequence(n int) []int32 {
	s := make([]int32, n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}
