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

func normalVector(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

// adjointTransfer builds a transfer and checks that <R u, v> = Sigma <u, P v>.
func adjointTransfer(t *testing.T, op framework.TransferOperator, s framework.Structure) *framework.Transfer {
	t.Helper()
	tr, err := framework.BuildTransfer(t.Context(), op, s)
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 2))
	u, v := normalVector(random, s.Size), normalVector(random, tr.P.Cols)
	ru, pv := make([]float64, len(v)), make([]float64, len(u))
	tr.Restrict(ru, u)
	tr.Prolong(pv, v)
	if a, b := linalg.Dot(ru, v), tr.Sigma*linalg.Dot(u, pv); math.Abs(a-b) > 1e-12*float64(s.Size) {
		t.Errorf("<Ru, v> = %v and Sigma <u, Pv> = %v", a, b)
	}
	return tr
}

func TestFullWeightingAverages(t *testing.T) {
	tr := adjointTransfer(t, operators.FullWeighting{}, framework.Structure{Size: 15, Grid: []int{3, 5}})
	coarse := make([]float64, 2)
	tr.Restrict(coarse, []float64{16, 0, 0, 0, 0, 0, 16, 16, 0, 0, 0, 0, 0, 16, 0})
	if want := []float64{1 + 4 + 2, 2 + 2}; !slices.Equal(coarse, want) || !slices.Equal(tr.Grid, []int{1, 2}) {
		t.Errorf("got %v on %v, want %v", coarse, tr.Grid, want)
	}
}

func TestFullWeightingKeepsConstantsInside(t *testing.T) {
	for n := 2; n < 70; n++ {
		tr := adjointTransfer(t, operators.FullWeighting{}, framework.Structure{Size: n})
		fine := make([]float64, n)
		tr.Prolong(fine, linalg.Filled(n/2, 1))
		for i, v := range fine {
			if v != 1 && (v != 0.5 || i > 0 && i < n-1) {
				t.Fatalf("size %d: P 1 = %v", n, fine)
			}
		}
	}
}

func TestFullWeightingGoesDownToOnePoint(t *testing.T) {
	for _, c := range []struct {
		s      framework.Structure
		levels int
	}{
		{framework.Structure{Size: 440}, 9},
		{framework.Structure{Size: 8824}, 14},
		{framework.Structure{Size: 300, Grid: []int{100, 3}}, 7},
		{framework.Structure{Size: 720, Grid: []int{8, 9, 10}}, 4},
	} {
		s, levels := c.s, 1
		for ; s.Size > 1; levels++ {
			tr := adjointTransfer(t, operators.FullWeighting{}, s)
			s = framework.Structure{Size: tr.P.Cols, Grid: tr.Grid}
		}
		if _, err := (operators.FullWeighting{}).Build(t.Context(), s); levels != c.levels || !errors.Is(err, framework.ErrCoarsest) {
			t.Errorf("%v: %d levels and then %v, want %d", c.s, levels, err, c.levels)
		}
	}
	if _, err := (operators.FullWeighting{}).Build(t.Context(), framework.Structure{Size: 7, Grid: []int{2, 3}}); err == nil {
		t.Error("a grid of the wrong size was accepted")
	}
}
