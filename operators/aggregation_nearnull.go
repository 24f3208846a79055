// Smoothed aggregation for a system with given near-null vectors, such as the
// rigid motions of an elastic body (Vanek, Mandel and Brezina, Computing 56, 1996).
// Nodes are grouped, and each group gets an orthonormal basis of those vectors on it.

package operators

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// nodeStrength is lower than usualStrength, since a group must be wide enough in
// every direction to carry its rotations.
const nodeStrength = 0.08

func (a Aggregation) withNearNull(s framework.Structure) (*linalg.Sparse, framework.Unknowns) {
	node, nodes := findNodes(s.Unknowns.Kinds, s.Size)
	graph := nodeGraph(s.Graph, node, nodes)
	strong, _ := strongCouplings(graph, cmp.Or(a.Strength, nodeStrength))
	g := aggregateGraph(strong)
	group := make([]int32, s.Size)
	for i := range group {
		group[i] = g.of[node[i]]
	}
	p, coarse := groupBases(group, g.count, s.Unknowns.NearNull)
	if a.Plain {
		return p, coarse
	}
	return smoothColumns(s.Graph, p), coarse
}

// findNodes numbers the nodes, each of which is a run of ascending kinds.
func findNodes(kinds []int32, n int) (node []int32, count int) {
	node = make([]int32, n)
	for i := range node {
		if i == 0 || kinds == nil || kinds[i] <= kinds[i-1] {
			count++
		}
		node[i] = int32(count - 1)
	}
	return node, count
}

// nodeGraph couples nodes by minus the norm of their block of q, once that is scaled
// to a unit diagonal. Its own diagonal is 0.
func nodeGraph(q *linalg.Sparse, node []int32, nodes int) *linalg.Sparse {
	diagonal := make([]float64, q.Cols)
	for i := range diagonal {
		diagonal[i] = q.At(i, i)
	}
	ptr, list := members(node, nodes)
	return fromRows(nodes, nodes, func(own int, r *row) {
		for _, i := range list[ptr[own]:ptr[own+1]] {
			near, values := q.Column(int(i))
			for k, j := range near {
				if int(node[j]) != own && diagonal[i] > 0 && diagonal[j] > 0 {
					r.add(node[j], values[k]/diagonal[i]*(values[k]/diagonal[j]))
				}
			}
		}
		for k, squares := range r.weights {
			r.weights[k] = -math.Sqrt(squares)
		}
	})
}

// groupBases returns P, whose columns are the bases of the groups, and the coarse
// vectors that it takes to the given ones. It is Gram and Schmidt's method on each group.
func groupBases(group []int32, groups int, vectors *linalg.Dense) (*linalg.Sparse, framework.Unknowns) {
	// A vector with only this share left depends on those before it, as a rotation
	// does on the translations of a single node.
	const dependent = 1e-10
	_, count := vectors.Dims()
	p := &linalg.Sparse{Rows: len(group), Ptr: []int{0}}
	var kinds []int32
	var coarse []float64 // by rows
	ptr, list := members(group, groups)
	for g := range groups {
		rows := list[ptr[g]:ptr[g+1]]
		first := p.Cols // of this group's columns
		v := make([]float64, len(rows))
		for j := range count {
			for k, i := range rows {
				v[k] = vectors.At(int(i), j)
			}
			whole := floats.Norm(v, 2)
			for column := first; column < p.Cols; column++ {
				_, basis := p.Column(column)
				along := linalg.Dot(basis, v)
				linalg.Axpy(v, -along, basis)
				coarse[column*count+j] = along
			}
			left := floats.Norm(v, 2)
			if !(left > dependent*whole) {
				continue
			}
			floats.Scale(1/left, v)
			p.Index = append(p.Index, rows...)
			p.Value = append(p.Value, v...)
			p.Ptr = append(p.Ptr, len(p.Index))
			kinds = append(kinds, int32(p.Cols-first))
			coarse = append(coarse, make([]float64, count)...)
			coarse[p.Cols*count+j] = left
			p.Cols++
		}
	}
	if p.Cols == 0 {
		return p, framework.Unknowns{}
	}
	return p, framework.Unknowns{Kinds: kinds, NearNull: linalg.NewDense(p.Cols, count, coarse, linalg.RowMajor)}
}

// smoothColumns returns (I - w inv(D) Q) P, with D the diagonal of Q.
func smoothColumns(q, p *linalg.Sparse) *linalg.Sparse {
	damping := jacobiDamping / jacobiRadius(q)
	byRows := p.Transpose()
	return fromRows(p.Rows, p.Cols, func(i int, r *row) {
		addRow := func(j int, factor float64) {
			columns, weights := byRows.Column(j)
			for k, column := range columns {
				r.add(column, factor*weights[k])
			}
		}
		addRow(i, 1)
		own := q.At(i, i)
		if !(own > 0) {
			return
		}
		near, values := q.Column(i)
		for k, j := range near {
			addRow(int(j), -damping*values[k]/own)
		}
	})
}

// jacobiRadius bounds the usual eigenvalues of inv(D) Q by the mean absolute row sum
// of Q, once that is scaled to a unit diagonal.
func jacobiRadius(q *linalg.Sparse) float64 {
	// Signs that differ keep the largest eigenvalue near this share of that sum.
	const attained = 0.75
	var sum, rows float64
	sampleRows(q, func(i int32, near []int32, values []float64) {
		own := q.At(int(i), int(i))
		for k, j := range near {
			other := q.At(int(j), int(j))
			if other > 0 {
				sum += math.Abs(values[k]) / math.Sqrt(own) / math.Sqrt(other)
			}
		}
		rows++
	})
	const ofDiffusion = 2 // the radius where the couplings balance the diagonal
	return max(ofDiffusion, attained*sum/max(1, rows))
}
