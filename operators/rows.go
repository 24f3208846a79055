package operators

import (
	"fmt"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// checkGraph returns the first way in which the graph of s, or what s says of its
// unknowns, does not fit its size.
func checkGraph(s framework.Structure) error {
	if s.Graph.Rows != s.Size || s.Graph.Cols != s.Size {
		return fmt.Errorf("the graph is %d x %d, for %d variables", s.Graph.Rows, s.Graph.Cols, s.Size)
	}
	return s.Unknowns.Validate(s.Size)
}

// transferOf returns the transfer whose R averages over a group of the mean size.
func transferOf(p *linalg.Sparse, coarse framework.Unknowns) (*framework.Transfer, error) {
	if p.Cols == 0 || p.Cols >= p.Rows {
		return nil, framework.ErrCoarsest
	}
	return &framework.Transfer{P: p, Sigma: float64(p.Cols) / float64(p.Rows), Unknowns: coarse}, nil
}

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
	r.columns = append(r.columns, column)
	r.weights = append(r.weights, weight)
}

// fromRows returns the matrix whose row i is what fill adds to an empty one. It
// calls fill on several threads.
func fromRows(rows, cols int, fill func(i int, r *row)) *linalg.Sparse {
	return gatherRows(rows, cols, fill).Transpose() // which also sorts
}

// gatherRows returns the transpose of that matrix, with each column in the order of its making.
func gatherRows(rows, cols int, fill func(i int, r *row)) *linalg.Sparse {
	const blockRows, usualLength = 4096, 3
	parts := make([]row, (rows+blockRows-1)/blockRows)
	transposed := &linalg.Sparse{Rows: cols, Cols: rows, Ptr: make([]int, rows+1)}
	linalg.Parallel(len(parts), linalg.JobFunc(func(b int) {
		var r row
		room := usualLength * min(rows, blockRows)
		part := row{columns: make([]int32, 0, room), weights: make([]float64, 0, room)}
		for i := b * blockRows; i < min((b+1)*blockRows, rows); i++ {
			r.columns, r.weights = r.columns[:0], r.weights[:0]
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
