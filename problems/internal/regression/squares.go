package regression

import (
	"fmt"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// Squares is the level |Ax + e - b|^2 / 2 + g, with coarse versions of itself for the
// smoothed model. Its variables are x, then e if it has an error block.
//
// A coarse version has the dictionary A P, and carries e unchanged. While A P would be
// dearer to hold than A (eight times so for each column, if A is 8-bit), it stays a product.
type Squares struct {
	a          linalg.Matrix
	b, r       []float64
	cols       int
	errorBlock bool
	term       framework.Term

	chain  []*framework.Transfer // between the columns of a and the variables
	work   [][]float64           // a vector at the fine end of each
	budget int                   // bytes that one explicit dictionary may take
}

// NewSquares returns the finest level. It keeps a and b.
func NewSquares(a linalg.Matrix, b []float64, errorBlock bool, g framework.Term) *Squares {
	const spareBytes = 32 << 20
	stored := a.Entries()
	if _, small := a.(*linalg.Bytes); !small {
		stored *= 8
	}
	_, n := a.Dims()
	return &Squares{a: a, b: b, cols: n, errorBlock: errorBlock, term: g, budget: min(stored, max(stored/8, spareBytes))}
}

// Dim implements framework.Level.
func (s *Squares) Dim() int {
	if s.errorBlock {
		return s.cols + len(s.b)
	}
	return s.cols
}

// Term implements framework.Level.
func (s *Squares) Term() framework.Term { return s.term }

// IsQuadratic implements framework.Quadratic.
func (*Squares) IsQuadratic() bool { return true }

// Eval implements framework.Level.
func (s *Squares) Eval(grad, x []float64) float64 {
	weights, e := s.prolong(x[:s.cols]), x[s.cols:]
	s.r = linalg.Resize(s.r, len(s.b))
	// With the columns of a as the variables, one call can read a once for both products.
	fused := grad != nil && len(s.chain) == 0
	if fused {
		clear(s.r)
	} else {
		s.a.MulVec(s.r, weights)
	}
	linalg.Axpy(s.r, -1, s.b)
	linalg.Axpy(s.r[:len(e)], 1, e)
	switch {
	case fused:
		linalg.Residual(grad[:s.cols], s.r, s.a, weights)
	case grad != nil:
		s.correlate(grad[:s.cols], s.a, s.r)
	}
	if grad != nil {
		copy(grad[s.cols:], s.r)
	}
	return linalg.Dot(s.r, s.r) / 2
}

// CheckPenalty refuses a value of the named parameter that is negative or not finite.
func CheckPenalty(name string, v float64) error {
	if v < 0 || !linalg.IsFinite(v) {
		return fmt.Errorf("%s is %v; it must be finite and not negative", name, v)
	}
	return nil
}
