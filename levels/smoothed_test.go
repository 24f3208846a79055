package levels_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/problems/bucket"
	"github.com/magma-opt/magma/problems/lasso"
	"github.com/magma-opt/magma/smoothers"
)

const smoothedLambda, smoothedMu = 0.7, 0.2

func smoothedNoise(n int) []float64 {
	rng, v := rand.New(rand.NewPCG(uint64(n), 1)), make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

// smoothedOpaque hides the capabilities of a level and of its term. Like a proxy,
// it learns only when asked that it cannot be coarsened.
type smoothedOpaque struct{ framework.Level }

func (o smoothedOpaque) Term() framework.Term { return struct{ framework.Term }{o.Level.Term()} }
func (smoothedOpaque) Coarsen(*framework.Transfer) (framework.Level, error) {
	return nil, errors.ErrUnsupported
}

func smoothedLevels(t *testing.T) map[string]framework.Level {
	t.Helper()
	a, b := linalg.NewDense(20, 70, smoothedNoise(1400), linalg.ColMajor), smoothedNoise(20)
	plain, err1 := lasso.New(a, b, lasso.Options{Lambda: smoothedLambda})
	robust, err2 := bucket.New(a, b, smoothedLambda)
	if err := errors.Join(err1, err2); err != nil {
		t.Fatal(err)
	}
	return map[string]framework.Level{"lasso": plain, "bucket": robust, "generic": struct{ framework.Level }{plain}, "opaque": smoothedOpaque{plain}}
}

// smoothedObjective is F_mu from its formula. The Moreau envelope of l1 is Huber's function.
func smoothedObjective(l framework.Level) func([]float64) float64 {
	_, huber := l.(smoothedOpaque)
	return func(x []float64) float64 {
		f := l.Eval(nil, x)
		for _, v := range x {
			if inner := min(math.Abs(v), smoothedLambda*smoothedMu); huber {
				f += inner*inner/(2*smoothedMu) + smoothedLambda*(math.Abs(v)-inner)
			} else {
				f += smoothedLambda * math.Hypot(smoothedMu, v)
			}
		}
		return f
	}
}

func TestSmoothedCoheresAndDescends(t *testing.T) {
	central := &fd.Settings{Formula: fd.Central}
	for name, finest := range smoothedLevels(t) {
		for _, op := range []framework.TransferOperator{operators.FullWeighting{}, operators.Aggregation{}} {
			l, f, x := finest, smoothedObjective(finest), smoothedNoise(finest.Dim())
			for depth := 3; depth > 0; depth-- {
				c, err := levels.Smoothed{Mu: smoothedMu}.Coarsen(t.Context(), l, op, depth)
				if err != nil {
					t.Fatal(name, err)
				}
				coarse, d := c.Level(), make([]float64, len(x))
				fH, start := func(xH []float64) float64 { return coarse.Eval(nil, xH) }, make([]float64, coarse.Dim())
				// A second centre must leave nothing of the first.
				if err := errors.Join(c.Center(t.Context(), start, linalg.Filled(len(x), 1)), c.Center(t.Context(), start, x)); err != nil {
					t.Fatal(name, err)
				}

				fine, want := fd.Gradient(nil, f, x, central), make([]float64, len(start))
				for j := range want {
					unit := slices.Clone(start)
					unit[j]++
					c.Lift(d, x, unit)
					want[j] = floats.Dot(fine, d)
				}
				got := make([]float64, len(start))
				value := coarse.Eval(got, start)
				if !floats.EqualApprox(got, want, 1e-5) || !floats.EqualApprox(fd.Gradient(nil, fH, start, central), want, 1e-5) {
					t.Fatalf("%s, %T, depth %d: coarse gradient %v, want %v", name, op, depth, got, want)
				}

				xH := slices.Clone(start)
				solve, _ := smoothers.MFISTA{Steps: 5}.SolveOn(coarse)
				if _, err := solve(t.Context(), xH); err != nil {
					t.Fatal(name, err)
				}
				// By convexity the slope is at least as steep as the coarse decrease.
				if c.Lift(d, x, xH); !(floats.Dot(fine, d) < fH(xH)-value && fH(xH) < value) {
					t.Errorf("%s, %T, depth %d: slope %v for a coarse change of %v", name, op, depth, floats.Dot(fine, d), fH(xH)-value)
				}
				if coarse.Eval(got, xH); !floats.EqualApprox(got, fd.Gradient(nil, fH, xH, central), 1e-5) {
					t.Errorf("%s, %T, depth %d: the gradient is wrong away from the start", name, op, depth)
				}
				l, f, x = coarse, fH, xH
			}
		}
	}
}

func TestSmoothedChoosesItsDepth(t *testing.T) {
	want := map[string][]int{"lasso": {35, 17, 8}, "bucket": {55, 37, 28}, "generic": {35, 17}, "opaque": {35, 17}}
	for name, l := range smoothedLevels(t) {
		var dims []int
		for {
			c, err := levels.Smoothed{}.Coarsen(t.Context(), l, operators.FullWeighting{}, 0)
			if errors.Is(err, framework.ErrCoarsest) {
				break
			}
			if err != nil || !(c.(framework.Smoothed).Width() > 0) {
				t.Fatal(name, err)
			}
			l = c.Level()
			dims = append(dims, l.Dim())
		}
		if !slices.Equal(dims, want[name]) {
			t.Errorf("%s: sizes %v, want %v", name, dims, want[name])
		}
	}
}

func TestSmoothedRefuses(t *testing.T) {
	l := smoothedLevels(t)["lasso"]
	if _, err := (levels.Smoothed{}).Coarsen(t.Context(), l, operators.Support{}, 0); err == nil || !strings.Contains(err.Error(), "scores") {
		t.Errorf("an operator with scores gave %v", err)
	}
	if _, err := (levels.Smoothed{Mu: -1}).Coarsen(t.Context(), l, operators.FullWeighting{}, 0); err == nil || !strings.Contains(err.Error(), "mu is -1") {
		t.Errorf("a negative width gave %v", err)
	}
}
