package operators_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/operators"
)

// springs returns the matrix of a sum of squares, each over some variables with coefficients.
type springs struct {
	rows, cols []int32
	values     []float64
}

func (s *springs) add(at []int, coefficients ...float64) {
	for k, i := range at {
		for m, j := range at {
			s.rows, s.cols = append(s.rows, int32(i)), append(s.cols, int32(j))
			s.values = append(s.values, coefficients[k]*coefficients[m])
		}
	}
}

func (s *springs) structure(n int) framework.Structure {
	return framework.Structure{Size: n, Graph: linalg.FromTriplets(n, n, s.rows, s.cols, s.values)}
}

// truss is a free square of nodes, joined along its axes and diagonals. Component c of
// node k is the variable place[2k+c]. It also returns the three rigid motions.
func truss(side int, place []int) (framework.Structure, *linalg.Dense) {
	var s springs
	motions := make([]float64, 3*len(place))
	for k := range side * side {
		x, y := k/side, k%side
		copy(motions[3*place[2*k]:], []float64{1, 0, -float64(y)})
		copy(motions[3*place[2*k+1]:], []float64{0, 1, float64(x)})
		for _, d := range [][2]int{{1, 0}, {0, 1}, {1, 1}, {1, -1}} {
			if x+d[0] < side && y+d[1] >= 0 && y+d[1] < side {
				m, squared := k+d[0]*side+d[1], float64(d[0]*d[0]+d[1]*d[1])
				a, b := float64(d[0])/squared, float64(d[1])/squared
				s.add([]int{place[2*k], place[2*k+1], place[2*m], place[2*m+1]}, a, b, -a, -b)
			}
		}
	}
	return s.structure(len(place)), linalg.NewDense(len(place), 3, motions, linalg.RowMajor)
}

// On a chain, a value between two kept ones divides their difference as the resistances do.
func TestClassicalInterpolatesAcrossJumps(t *testing.T) {
	const n = 101
	var s springs
	random := rand.New(rand.NewPCG(1, 2))
	potential := make([]float64, n)
	for i := 1; i < n; i++ {
		conductance := 1 + 2.9*float64(random.IntN(2))
		s.add([]int{i - 1, i}, math.Sqrt(conductance), -math.Sqrt(conductance))
		potential[i] = potential[i-1] + 1/conductance
	}
	p := adjointTransfer(t, operators.Classical{}, s.structure(n)).P
	coarse, fine := make([]float64, p.Cols), make([]float64, n)
	for j := range coarse {
		coarse[j] = potential[2*j+1]
	}
	p.MulVec(fine, coarse)
	if !floats.EqualApprox(fine[1:n-1], potential[1:n-1], 1e-13) {
		t.Errorf("got %v, want %v", fine, potential)
	}
}

func TestClassicalFindsTheKindsInAnyOrder(t *testing.T) {
	const side, n = 20, 800
	for name, place := range map[string][]int{"interleaved": linalg.Sequence(n), "shuffled": rand.New(rand.NewPCG(3, 4)).Perm(n)} {
		s, motions := truss(side, place)
		tr := adjointTransfer(t, operators.Classical{}, s)
		coarse, fine := make([]float64, tr.P.Cols), make([]float64, n)
		for j, kind := range tr.Unknowns.Kinds {
			if kind == tr.Unknowns.Kinds[0] {
				coarse[j] = 1
			}
		}
		tr.Prolong(fine, coarse)
		if !floats.EqualApprox(fine, mat.Col(nil, 0, motions), 1e-13) && !floats.EqualApprox(fine, mat.Col(nil, 1, motions), 1e-13) {
			t.Errorf("%s: a constant on one coarse kind is no translation", name)
		}
	}
}

func TestAggregationKeepsNearNullVectors(t *testing.T) {
	const side, n = 20, 800
	s, motions := truss(side, linalg.Sequence(n))
	s.Unknowns = framework.Unknowns{Kinds: slices.Repeat([]int32{0, 1}, n/2), NearNull: motions}
	for _, op := range []framework.TransferOperator{operators.Automatic{}, operators.Aggregation{Plain: true}} {
		tr := adjointTransfer(t, op, s)
		var fine mat.Dense
		fine.Mul(tr.P, tr.Unknowns.NearNull)
		if !mat.EqualApprox(&fine, motions, 1e-11) || tr.P.Cols > n/4 {
			t.Errorf("%T: the rigid motions are lost, or %d coarse variables are too many", op, tr.P.Cols)
		}
	}
}

func TestAutomaticKeepsTheGridOnlyWhereItIsEven(t *testing.T) {
	for _, c := range []struct {
		across     float64
		slow, want bool
	}{{across: 1, want: true}, {across: 0.1, want: true}, {across: 0.01}, {across: 1, slow: true}} {
		s := gridGraph(20, c.across)
		s.Grid, s.Slow = []int{20, 20}, c.slow
		if got := adjointTransfer(t, operators.Automatic{}, s).Grid != nil; got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestClassicalNamesWhatIsWrong(t *testing.T) {
	mislabelled := gridGraph(3, 1)
	mislabelled.Unknowns.Kinds = []int32{0}
	for want, s := range map[string]framework.Structure{"sparse matrix": {Size: 9}, "1 kinds for 9": mislabelled} {
		_, err := operators.Classical{}.Build(t.Context(), s)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
