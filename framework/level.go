package framework

import (
	"strings"

	"github.com/magma-opt/magma/framework/linalg"
)

// Level is one composite problem, min f(x) + g(x). Its methods leave their
// inputs unchanged and keep no reference to them.
type Level interface {
	// Dim returns the number of variables.
	Dim() int
	// Eval returns f(x). Unless grad is nil, it sets grad to the gradient of f.
	// Outside the domain of f it returns +Inf or NaN, and the step is shortened.
	Eval(grad, x []float64) float64
	// Term returns g.
	Term() Term
}

// Term is the convex, possibly non-smooth part g. Package terms has stock ones.
type Term interface {
	// Value returns g(x), which is +Inf outside the domain.
	Value(x []float64) float64
	// Prox sets dst to the minimiser of step g(u) + |u - v|^2 / 2. dst may be v.
	Prox(dst, v []float64, step float64)
}

// Smoothable is a Term with a smooth approximation g_mu that tends to g as the
// width mu tends to 0.
type Smoothable interface {
	Term
	// Smoothed returns g_mu(x). Unless grad is nil, it adds the gradient of g_mu to grad.
	Smoothed(grad, x []float64, mu float64) float64
	// Curvature returns a Lipschitz constant of the gradient of g_mu.
	Curvature(mu float64) float64
}

// Mirrored is a Term with a distance-generating function w of its own: one that is
// strongly convex on the domain of g, in a norm that suits that domain better than the
// Euclidean one. AGM and MAGMA then measure their mirror steps by its Bregman divergence,
//
//	V(z, u) = w(u) - w(z) - <grad w(z), u - z>.
type Mirrored interface {
	Term
	// Mirror sets dst to the minimiser of step (<grad, u> + g(u)) + V(z, u), and returns
	// V(z, dst). z may be any point of the domain of g, and dst is another vector.
	Mirror(dst, z, grad []float64, step float64) (divergence float64)
}

// Bounded is a Level that knows a Lipschitz constant of the gradient of f.
// Without one, methods find their step by backtracking.
type Bounded interface {
	// Lipschitz returns an upper bound, or 0 for none.
	Lipschitz() float64
}

// Quadratic is a Level whose gradient may be affine, which saves accelerated
// methods one evaluation in two.
type Quadratic interface {
	IsQuadratic() bool
}

// Certifier is a Level that can prove how near a point is to the optimum.
// Other levels are judged by their relative gradient mapping.
type Certifier interface {
	// Certify depends on x alone. Its error wraps a Status if the problem has no solution.
	Certify(x []float64) (Assessment, error)
}

// Assessment is the quality of a point.
type Assessment struct {
	Objective   float64
	Certificate Certificate
}

// Certificate is a measure that is zero exactly at a solution.
type Certificate struct {
	Kind  string // such as "relative-duality-gap"
	Value float64
}

// IsProof reports whether c is a duality gap, as its kind says by ending in
// "duality-gap". A gap bounds the error of the objective, and a residual does not.
func (c Certificate) IsProof() bool { return strings.HasSuffix(c.Kind, "duality-gap") }

// Confirmer is a Level with a second test for a certificate that is no proof. A
// solve converges only when both are within its tolerance, and makes the second
// only once the first is. A level without a certificate gets a general one, which
// judges each entry of the residual by the scale of its own row.
type Confirmer interface {
	// Confirm returns a relative error of x that does not rest on the reference
	// of the certificate.
	Confirm(x []float64) (float64, error)
}

// Searcher is a Level with a line search of its own. Others get backtracking.
type Searcher interface {
	// Search moves x to x + step d, where F is no higher. Step 0 rejects d.
	Search(x, d []float64) (step float64, err error)
}

// Differ is a Level that can compare two near points whose objectives agree
// to within their rounding errors.
type Differ interface {
	// Difference returns F(to) - F(from), computed from to - from.
	Difference(from, to []float64) (float64, error)
}

// Structured is a Level that tells operators how its variables are related.
// Others are taken as a one-dimensional grid.
type Structured interface {
	// Structure may leave out whatever uses does not name. It never has Scores.
	Structure(uses Uses) Structure
}

// SparseHessian is a Level that can form the Hessian of f. The newton model otherwise
// finds it from gradients, on the grid or the graph of a Structured level.
type SparseHessian interface {
	// Hessian returns both triangles, with the same pattern at every x. The level may
	// overwrite the matrix at the next call.
	Hessian(x []float64) *linalg.Sparse
}

// HessianProduct is a Level that can multiply by the Hessian of f. The newton model
// otherwise takes a difference of two gradients.
type HessianProduct interface {
	// MulHessian sets dst to the Hessian at x times v.
	MulHessian(dst, x, v []float64)
}

// Coarsener is a Level with a cheap version of itself in the variables of a
// coarse grid: f_H(x_H) near f(P x_H), and a g of the same kind. Others get
// the generic model f(x + P d), which costs as much as f.
type Coarsener interface {
	Coarsen(t *Transfer) (Level, error)
}

// Regression is a Level whose f is |Ax - b|^2 / 2, or |Ax + e - b|^2 / 2 if it
// has more variables than A has columns: they are then x followed by e.
type Regression interface {
	Regression() (a linalg.Matrix, b []float64)
}

// Remote is a Level that lives elsewhere.
type Remote interface {
	// NewVector returns n zeros that reach the level without being copied.
	NewVector(n int) []float64
	// Err returns the reason why calls have begun to fail, after which Eval returns NaN.
	Err() error
}

// LipschitzOf returns the bound of a Bounded level, and otherwise 0.
func LipschitzOf(l Level) float64 {
	if b, ok := l.(Bounded); ok {
		return b.Lipschitz()
	}
	return 0
}

// IsQuadratic reports whether l says that its f is quadratic.
func IsQuadratic(l Level) bool {
	q, ok := l.(Quadratic)
	return ok && q.IsQuadratic()
}

// StructureOf returns the structure of l, with Size filled in.
func StructureOf(l Level, uses Uses) (s Structure) {
	if structured, ok := l.(Structured); ok {
		s = structured.Structure(uses)
	}
	if s.Size == 0 {
		s.Size = l.Dim()
	}
	return s
}

func objective(l Level, x []float64) float64 { return l.Eval(nil, x) + l.Term().Value(x) }

// NewVector returns a zero vector of the size of l, placed where l reads it fastest.
func NewVector(l Level) []float64 { return newVector(l, l.Dim()) }

func newVector(l Level, n int) []float64 {
	if r, ok := l.(Remote); ok {
		return r.NewVector(n)
	}
	return make([]float64, n)
}
