package check_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/plugins/check"
	"github.com/magma-opt/magma/problems/boxqp"
	"github.com/magma-opt/magma/problems/bucket"
	"github.com/magma-opt/magma/problems/lasso"
)

func random(rng *rand.Rand, n int, scale float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = scale * rng.NormFloat64()
	}
	return v
}

// decades returns a factor of up to 10^n either way.
func decades(rng *rand.Rand, n float64) float64 { return math.Pow(10, n*(2*rng.Float64()-1)) }

func TestNoFalseAlarmOnBadlyScaledProblems(t *testing.T) {
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 0))
		m, n, size, spread := 1+rng.IntN(20), 2+rng.IntN(40), decades(rng, 8), float64(seed%3*3)
		var data []float64
		for range n {
			data = append(data, random(rng, m, size*decades(rng, spread))...)
		}
		a, b := linalg.NewDense(m, n, data, linalg.ColMajor), random(rng, m, decades(rng, 8))
		lambda := size * linalg.Norm(b) * decades(rng, 3) / 100
		l, errL := lasso.New(a, b, lasso.Options{Lambda: lambda, Intercept: seed%4 == 0 && m > 1})
		k, errK := bucket.New(a, b, lambda)

		gram := make([]float64, n*n)
		for j := range n {
			a.MulTransVec(gram[j*n:][:n], data[j*m:][:m])
		}
		width := decades(rng, 8)
		q, errQ := boxqp.New(linalg.NewDense(n, n, gram, linalg.ColMajor), random(rng, n, decades(rng, 8)), boxqp.Options{Lower: linalg.Filled(n, -width), Upper: linalg.Filled(n, width)})
		if err := errors.Join(errL, errK, errQ); err != nil {
			t.Fatal(err)
		}
		ctx := t.Context()
		for i, report := range []check.Report{
			check.Level(ctx, l), check.Level(ctx, k), check.Level(ctx, q),
			check.CoarseModel(ctx, levels.Smoothed{}, operators.FullWeighting{}, l, k, q),
			check.CoarseModel(ctx, levels.Support{}, operators.Support{Min: 5}, l, k),
			check.CoarseModel(ctx, levels.Truncated{}, operators.FullWeighting{}, q),
		} {
			if err := report.Err(); err != nil {
				t.Errorf("seed %d, report %d: %v", seed, i, err)
			}
		}
	}
}

// separable is offset + the sum of loss(x_i/unit - c_i).
type separable struct {
	loss         func(r float64) (value, slope float64)
	c            []float64
	unit, offset float64
	term         framework.Term
}

func (s separable) Dim() int             { return len(s.c) }
func (s separable) Term() framework.Term { return s.term }

func (s separable) Eval(grad, x []float64) float64 {
	f := s.offset
	for i, c := range s.c {
		value, slope := s.loss(x[i]/s.unit - c)
		if f += value; grad != nil {
			grad[i] = slope / s.unit
		}
	}
	return f
}

func TestNoFalseAlarmOnOtherLossesAndTerms(t *testing.T) {
	losses := map[string]func(float64) (float64, float64){
		"logistic": func(r float64) (float64, float64) {
			return max(r, 0) + math.Log1p(math.Exp(-math.Abs(r))), 1 / (1 + math.Exp(-r))
		},
		"exponential": func(r float64) (float64, float64) { return math.Exp(r) - r, math.Exp(r) - 1 },
		"quartic":     func(r float64) (float64, float64) { return r * r * r * r, 4 * r * r * r },
		"hinge":       func(r float64) (float64, float64) { return max(r, 0) * max(r, 0) / 2, max(r, 0) },
		"linear":      func(r float64) (float64, float64) { return r, 1 },
		"barrier":     func(r float64) (float64, float64) { return r - math.Log(r+5), 1 - 1/(r+5) },
		"huber": func(r float64) (float64, float64) {
			u := min(max(r/1e-3, -1), 1)
			return u * (r - u*1e-3/2), u
		},
	}
	for name, loss := range losses {
		for seed := range uint64(30) {
			rng := rand.New(rand.NewPCG(seed, 1))
			n, unit := 4+rng.IntN(30), decades(rng, 8)
			lambda := decades(rng, 3) / unit
			term := []framework.Term{
				terms.L1{Lambda: lambda}, terms.WeightedL1{Weights: linalg.Filled(n, lambda)}, terms.ElasticNet{L1: lambda, L2: lambda / unit},
				terms.GroupL2{Groups: [][]int{{0, 2}, {1, 3}}, Lambda: lambda}, terms.NonNegative{}, terms.Box{Lower: linalg.Filled(n, unit/3), Upper: linalg.Filled(n, unit)},
			}[seed%6]
			if err := check.Level(t.Context(), separable{loss, random(rng, n, 1), unit, float64(seed%5/4) * 1e9, term}).Err(); err != nil {
				t.Errorf("%s, seed %d: %v", name, seed, err)
			}
		}
	}
}
