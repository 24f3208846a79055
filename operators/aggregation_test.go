package operators_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/operators"
)

// gridGraph returns the Laplacian of an n x n grid, with weight 1 along its rows.
func gridGraph(n int, across float64) framework.Structure {
	var rows, cols []int32
	var values []float64
	edge := func(i, j int, w float64) {
		a, b := int32(i), int32(j)
		rows, cols, values = append(rows, a, b, a, b), append(cols, a, b, b, a), append(values, w, w, -w, -w)
	}
	for i := range n * n {
		if i%n > 0 {
			edge(i, i-1, 1)
		}
		if i >= n {
			edge(i, i-n, across)
		}
	}
	return framework.Structure{Size: n * n, Graph: linalg.FromTriplets(n*n, n*n, rows, cols, values)}
}

func TestAggregationKeepsConstants(t *testing.T) {
	for _, op := range []operators.Aggregation{{}, {Plain: true}} {
		for _, s := range []framework.Structure{gridGraph(20, 1), {Size: 401}} {
			tr := adjointTransfer(t, op, s)
			fine := make([]float64, s.Size)
			tr.Prolong(fine, linalg.Filled(tr.P.Cols, 1))
			if math.Abs(slices.Min(fine)-1)+math.Abs(slices.Max(fine)-1) > 1e-14 || tr.P.Cols > 201 {
				t.Errorf("%+v: P 1 runs from %v to %v, with %d groups", op, slices.Min(fine), slices.Max(fine), tr.P.Cols)
			}
		}
	}
}

func TestAggregationFollowsStrongCouplings(t *testing.T) {
	p := adjointTransfer(t, operators.Aggregation{}, gridGraph(20, 0.01)).P
	for j := range p.Cols {
		if rows, _ := p.Column(j); rows[0]/20 != rows[len(rows)-1]/20 {
			t.Fatalf("group %v crosses a weak coupling", rows)
		}
	}
	identity := linalg.FromTriplets(2, 2, []int32{0, 1}, []int32{0, 1}, []float64{1, 1})
	if _, err := (operators.Aggregation{}).Build(t.Context(), framework.Structure{Size: 2, Graph: identity}); !errors.Is(err, framework.ErrCoarsest) {
		t.Errorf("a diagonal matrix gave %v", err)
	}
}

func TestAggregationFindsCorrelatedColumnsInAnyOrder(t *testing.T) {
	const m, n, family = 48, 1500, 6
	random := rand.New(rand.NewPCG(3, 4))
	columns, centres := make([][]float64, n), normalVector(random, m*n/family)
	for j := range columns {
		columns[j] = normalVector(random, m)
		linalg.Axpy(columns[j], float64(8*random.IntN(2)-4), centres[j/family*m:])
	}
	build := func(order []int) *linalg.Sparse {
		var data []float64
		for _, j := range order {
			data = append(data, columns[j]...)
		}
		return adjointTransfer(t, operators.Aggregation{}, framework.Structure{Size: n, Sketch: linalg.NewDense(m, n, data, linalg.ColMajor)}).P
	}
	p, good := build(linalg.Sequence(n)), 0
	for j := range p.Cols {
		rows, signs := p.Column(j)
		last := len(rows) - 1
		if rows[0]/family == rows[last]/family && signs[0]*signs[last]*linalg.Dot(columns[rows[0]], columns[rows[last]]) > 0 {
			good++
		}
	}
	if p.Cols > n/2 || good < p.Cols*97/100 {
		t.Errorf("%d of %d groups are of one family with matching signs", good, p.Cols)
	}
	order := random.Perm(n)
	want, got := p.Transpose(), build(order).Transpose()
	for k, j := range order {
		if got.Index[k] != want.Index[j] || got.Value[k] != want.Value[j] {
			t.Fatalf("column %d changed its group with the order", j)
		}
	}
}

func TestAggregationHalvesEqualColumns(t *testing.T) {
	for _, v := range []float64{0, 1} {
		sketch := linalg.NewDense(4, 300, linalg.Filled(1200, v), linalg.ColMajor)
		if p := adjointTransfer(t, operators.Aggregation{}, framework.Structure{Size: 300, Sketch: sketch}).P; p.Cols < 140 || p.Cols > 150 {
			t.Errorf("300 columns of %v gave %d groups", v, p.Cols)
		}
	}
}
