package levels

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// smoothedLevel is f + g_mu + <v, x>, for the f and g of its base. All of it is
// smooth, so its own term is 0.
type smoothedLevel struct {
	base framework.Level
	g    framework.Smoothable // nil for the term 0
	mu   float64
	v    []float64 // nil for 0

	transfer *framework.Transfer // from the level above; nil on the finest
	generics int                 // the number of generic levels down to this one

	// Each part of a cycle begins at the start, where coherence has already
	// given the value and the gradient.
	centered         bool
	start, startGrad []float64
	startValue       float64
}

func newSmoothedLevel(base framework.Level, mu float64) *smoothedLevel {
	l := &smoothedLevel{base: base, mu: mu}
	if base.Term() != (terms.L1{}) {
		l.g = smoothable(base)
	}
	return l
}

func (l *smoothedLevel) Dim() int             { return l.base.Dim() }
func (l *smoothedLevel) Term() framework.Term { return terms.L1{} }
func (l *smoothedLevel) IsQuadratic() bool    { return l.g == nil && framework.IsQuadratic(l.base) }

func (l *smoothedLevel) Eval(grad, x []float64) float64 {
	if l.centered && slices.Equal(x, l.start) {
		copy(grad, l.startGrad)
		return l.startValue
	}
	value := l.base.Eval(grad, x)
	if l.g != nil {
		value += l.g.Smoothed(grad, x, l.mu)
	}
	if l.v != nil {
		value += linalg.Dot(l.v, x)
		linalg.Axpy(grad, 1, l.v)
	}
	return value
}

func (l *smoothedLevel) Lipschitz() float64 {
	bound := framework.LipschitzOf(l.base)
	if bound > 0 && l.g != nil {
		bound += l.g.Curvature(l.mu)
	}
	return bound
}

func (l *smoothedLevel) Structure(uses framework.Uses) framework.Structure {
	s := framework.StructureOf(l.base, uses)
	s.Size = l.transfer.P.Cols
	if s.Grid == nil {
		s.Grid = l.transfer.Grid
	}
	return s
}

// subspace is the generic model: a smooth level seen from a point, along the
// range of a transfer.
type subspace struct {
	fine     *smoothedLevel
	transfer *framework.Transfer
	center   []float64
	x, grad  []float64 // fine work vectors

	evaluations int
}

func (s *subspace) Dim() int             { return s.transfer.CoarseDim(len(s.x)) }
func (s *subspace) Term() framework.Term { return terms.L1{} }
func (s *subspace) IsQuadratic() bool    { return s.fine.IsQuadratic() }

func (s *subspace) Eval(grad, d []float64) float64 {
	s.evaluations++
	s.transfer.Prolong(s.x, d)
	linalg.Axpy(s.x, 1, s.center)
	if grad == nil {
		return s.fine.Eval(nil, s.x)
	}
	value := s.fine.Eval(s.grad, s.x)
	s.transfer.Adjoint(grad, s.grad)
	return value
}

// smoothable returns the term of l with a smoothing: its own, if it has one.
func smoothable(l framework.Level) framework.Smoothable {
	g := l.Term()
	if own, ok := g.(framework.Smoothable); ok && own.Curvature(1) > 0 {
		return own
	}
	return moreau{Term: g, p: framework.NewVector(l)}
}

// moreau smooths any convex term through its prox p, as
//
//	g_mu(x) = g(p) + |x - p|^2 / 2 mu,   grad g_mu(x) = (x - p) / mu.
type moreau struct {
	framework.Term
	p []float64
}

func (g moreau) Curvature(mu float64) float64 { return 1 / mu }

func (g moreau) Smoothed(grad, x []float64, mu float64) float64 {
	g.Prox(g.p, x, mu)
	value := g.Value(g.p)
	floats.Sub(g.p, x)
	linalg.Axpy(grad, -1/mu, g.p)
	return value + linalg.Dot(g.p, g.p)/(2*mu)
}
