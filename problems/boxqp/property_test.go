package boxqp_test

import (
	"flag"
	"math/rand/v2"
	"testing"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/problems/boxqp"
	"github.com/magma-opt/magma/smoothers"
)

var draws = flag.Int("draws", 100, "problems of each family in the property tests")

// wrongAnswer is the error of x that a converged solve must not have.
const wrongAnswer = 1e-4

// largeEvery is the period of the large draws, each of which costs as much as a hundred others.
const largeEvery = 49

// methodFor varies the method with the seed. Naming the levels makes a small problem
// go through the cycles and their fallback, and not straight to the direct solver.
func methodFor(seed uint64, l *boxqp.Level) framework.MAGMA {
	m := method()
	if seed%2 == 1 {
		m = methodWith(fixedOperator(l))
	}
	if seed%4 >= 2 && seed%largeEvery != 0 {
		m.Levels = 4
	}
	return m
}

func TestConvergedMeansRight(t *testing.T) {
	for name, draw := range families {
		t.Run(name, func(t *testing.T) {
			unsolved, worst := 0, 0.0
			for seed := range uint64(*draws) {
				p := draw(rand.New(rand.NewPCG(seed, 10)), seed%largeEvery == 0)
				l := must(boxqp.New(p.q, p.c, p.opts))
				r := must(framework.Solve(t.Context(), l, methodFor(seed, l), framework.Settings{MaxIterations: 50_000}))
				if r.Status != framework.Converged {
					t.Logf("seed %d: %s after %d cycles at %+v, %v (%v)", seed, r.Status, r.Tried, r.Assessment, r.SecondTest, r.Cause)
					unsolved++
					continue
				}
				worst = max(worst, p.errorOf(r.X))
				if e := p.errorOf(r.X); e > wrongAnswer {
					t.Errorf("seed %d converged with an error of %.2g in %d variables after %d cycles", seed, e, l.Dim(), r.Tried)
				}
			}
			t.Logf("%d of %d unsolved; the largest error is %.2g", unsolved, *draws, worst)
			if 1000*unsolved >= *draws {
				t.Fail()
			}
		})
	}
}

// In the first, a small error hides that a bound pulls the wrong way on a region which
// is loosely held. In the second, x drifts along a null vector and so looks large.
func TestErrorsThatHideFromTheNewtonStep(t *testing.T) {
	for name, seed := range map[string]uint64{"weighted": 950, "singular and weighted": 11535} {
		p := families[name](rand.New(rand.NewPCG(seed, 10)), false)
		l := must(boxqp.New(p.q, p.c, p.opts))
		r := certified(t, l, methodFor(seed, l))
		if e := p.errorOf(r.X); e > wrongAnswer {
			t.Errorf("%s: the error is %.2g", name, e)
		}
	}
}

// A gradient method solves few of these, but must not claim the others.
func TestGradientMethodsClaimNoWrongAnswer(t *testing.T) {
	for name, draw := range families {
		for seed := range uint64(*draws / 10) {
			p := draw(rand.New(rand.NewPCG(seed, 11)), false)
			r := solve(t, must(boxqp.New(p.q, p.c, p.opts)), smoothers.FISTA{})
			if e := p.errorOf(r.X); r.Status == framework.Converged && e > wrongAnswer {
				t.Errorf("%s, seed %d: converged with an error of %.2g", name, seed, e)
			}
		}
	}
}
