package python

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/plugins/host"
)

// The stock simplex goes to the host as data, and a subclass answers calls.
func TestMirrorStepsAreTakenByEntropy(t *testing.T) {
	t.Parallel()
	c, _ := catalog(t)
	few := framework.Settings{MaxIterations: 15}
	for _, own := range []string{"false", "true"} {
		s := open(t, c, "needle", values{"own": own})
		for _, method := range []string{"agm", "magma"} {
			entropy := solve(t.Context(), t, s, host.Choice{Method: method}, few)
			if entropy.Cause != nil || entropy.X[0] < 0.95 {
				t.Errorf("%s, own %s: %s, with the weight %v", method, own, entropy.Status, entropy.X[0])
			}
		}
		euclidean := solve(t.Context(), t, s, host.Choice{Method: "agm", Set: values{"agm.euclidean": "true"}}, few)
		if euclidean.X[0] > 0.5 {
			t.Errorf("own %s: the problem is too easy, since Euclidean steps reach the weight %v", own, euclidean.X[0])
		}
	}
}

func TestNumPysSimplexIsTheStockOne(t *testing.T) {
	t.Parallel()
	c, _ := catalog(t)
	l := must(open(t, c, "needle", values{"own": "true"}).SetUp(t.Context())).Level
	own, stock := l.Term().(framework.Mirrored), terms.Simplex{}
	random := rand.New(rand.NewPCG(1, 2))
	vector := func() []float64 { return make([]float64, l.Dim()) }
	for _, size := range []float64{1e-7, 1e-3, 1, 1e6} {
		v, z, want, got := vector(), vector(), vector(), vector()
		for i := range v {
			v[i] = size * random.NormFloat64()
		}
		stock.Prox(z, v, 1)
		own.Prox(got, v, 1)
		if !floats.EqualApprox(got, z, 1e-14) || own.Value(got) != 0 || own.Value(v) == 0 {
			t.Errorf("size %g: the projection is off by %g", size, floats.Distance(got, z, 1))
		}
		wantDivergence := stock.Mirror(want, z, v, 2)
		divergence := own.Mirror(got, z, v, 2)
		if !floats.EqualApprox(got, want, 1e-14) || math.Abs(divergence/wantDivergence-1) > 1e-6 {
			t.Errorf("size %g: the step is off by %g, with the divergence %v for %v", size, floats.Distance(got, want, 1), divergence, wantDivergence)
		}
	}
}
