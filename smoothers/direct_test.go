package smoothers_test

import (
	"math"
	"testing"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/problems/boxqp"
	"github.com/magma-opt/magma/smoothers"
)

func torsionLevel(t *testing.T, n int) *boxqp.Level {
	t.Helper()
	l, err := boxqp.Example("torsion", n, n)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func TestDirectReachesThePublishedTorsionInOneCall(t *testing.T) {
	l := torsionLevel(t, 50)
	solve, err := smoothers.Direct{}.SolveOn(l)
	if err != nil {
		t.Fatal(err)
	}
	x := make([]float64, l.Dim())
	if _, err := solve(t.Context(), x); err != nil {
		t.Fatal(err)
	}
	if a, err := l.Certify(x); err != nil || a.Certificate.Value > 1e-8 || math.Abs(a.Objective+0.4180876) > 5e-8 {
		t.Errorf("got %+v (%v)", a, err)
	}
}

func TestQuadraticStepsAllocateNothing(t *testing.T) {
	for _, n := range []int{9, 30} {
		l := torsionLevel(t, n)
		solve, err := smoothers.Direct{}.SolveOn(l)
		if err != nil {
			t.Fatal(err)
		}
		pre, post, err := smoothers.GaussSeidel{}.SmoothOn(l)
		if err != nil {
			t.Fatal(err)
		}
		x := make([]float64, l.Dim())
		if count := testing.AllocsPerRun(20, func() {
			clear(x)
			for _, step := range [...]framework.Step{pre, solve, post} {
				if _, err := step(t.Context(), x); err != nil {
					t.Error(err)
				}
			}
		}); count > 0 {
			t.Errorf("%d x %[1]d: %v allocations", n, count)
		}
	}
}

func TestQuadraticPartsRefuse(t *testing.T) {
	l := torsionLevel(t, 3)
	hidden := struct{ framework.Level }{l}
	for s, level := range map[smoothers.GaussSeidel]framework.Level{{}: hidden, {Sweeps: -1}: l, {Relaxation: 2}: l} {
		if _, _, err := s.SmoothOn(level); err == nil {
			t.Errorf("%+v accepted a %T", s, level)
		}
	}
	for s, level := range map[smoothers.Direct]framework.Level{{}: hidden, {Tolerance: 1}: l} {
		if _, err := s.SolveOn(level); err == nil {
			t.Errorf("%+v accepted a %T", s, level)
		}
	}
}
