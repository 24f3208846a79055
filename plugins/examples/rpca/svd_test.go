package main

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// withValues returns a random matrix that has the given singular values.
func withValues(rows, cols int, values []float64) matrix {
	left := extend(newMatrix(rows, 0), gaussian(rows, len(values), 1), len(values))
	right := extend(newMatrix(cols, 0), gaussian(cols, len(values), 2), len(values))
	a := newMatrix(rows, cols)
	svd{left, right, values}.factored().store(a.entries)
	return a
}

func TestShrinkKeepsValuesThatAGramMatrixLoses(t *testing.T) {
	a := withValues(700, 12, []float64{1, 0.5, 0.5, 1e-4, 3e-10, 2e-10, 1e-11})
	lowered := []float64{1, 0.5, 0.5, 1e-4, 3e-10, 2e-10}
	floats.AddConst(-1e-10, lowered)
	s := shrink(a, 1e-10)
	if s.rank() != len(lowered) || floats.Distance(s.values, lowered, math.Inf(1)) > 1e-14 {
		t.Fatalf("the values are %v, want %v", s.values, lowered)
	}
	got := newMatrix(a.rows, a.cols)
	s.factored().store(got.entries)
	if off := floats.Distance(got.entries, withValues(700, 12, lowered).entries, 2); off > 1e-12 {
		t.Errorf("the matrix is off by %v", off)
	}
}

func TestHintsDoNotChangeTheNorm(t *testing.T) {
	a, other := withValues(30, 9, []float64{3, 2, 1}), gaussian(30, 9, 3)
	g := &nuclear{rows: 30}
	for name, basis := range map[string]matrix{
		"none": {}, "right": shrink(a, 0).rowSpace(), "short": shrink(a, 1.5).rowSpace(), "wrong": shrink(other, 0).right.leading(4),
	} {
		g.hints = [2]matrix{basis}
		if got := g.Value(a.entries); math.Abs(got-6) > 1e-13 {
			t.Errorf("%s: the norm is %v, want 6", name, got)
		}
	}
	a.entries[0] = math.Inf(1)
	if got := g.Value(a.entries); !math.IsNaN(got) {
		t.Errorf("the norm of an infinite matrix is %v", got)
	}
}

func TestSpectralBoundIsAProofAndClose(t *testing.T) {
	for _, excess := range []float64{-0.5, 0, 1e-9, 1e-6, 1e-3, 0.5, 30} {
		a := withValues(90, 60, []float64{1 + excess, 1 + min(excess, 0), 1 + min(excess, 0), 0.4, 0.3})
		got := spectralBound(a) - 1
		if got < max(excess, 0) || got > max(2*excess, 2e-10) {
			t.Errorf("an excess of %v is bounded by %v", excess, got)
		}
	}
}
