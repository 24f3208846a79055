package terms

import "github.com/magma-opt/magma/framework/linalg"

// ElasticNet is L1 |x|_1 + L2 |x|^2 / 2.
type ElasticNet struct{ L1, L2 float64 }

// Value implements framework.Term.
func (g ElasticNet) Value(x []float64) float64 { return g.L1*norm1(x) + g.L2/2*linalg.Dot(x, x) }

// Prox implements framework.Term.
func (g ElasticNet) Prox(dst, v []float64, step float64) {
	t := step * g.L1
	scale := 1 / (1 + step*g.L2)
	for i, u := range v {
		dst[i] = scale * Shrink(u, t)
	}
}

// Smoothed implements framework.Smoothable.
func (g ElasticNet) Smoothed(grad, x []float64, mu float64) float64 {
	if grad != nil {
		linalg.Axpy(grad[:len(x)], g.L2, x)
	}
	return L1{Lambda: g.L1}.Smoothed(grad, x, mu) + g.L2/2*linalg.Dot(x, x)
}

// Curvature implements framework.Smoothable.
func (g ElasticNet) Curvature(mu float64) float64 { return g.L1/mu + g.L2 }
