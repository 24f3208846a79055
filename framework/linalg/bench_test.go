package linalg

import (
	"math/rand/v2"
	"testing"
)

func BenchmarkGram(b *testing.B) {
	const m, n = 2000, 800
	all := kinds(rand.New(rand.NewPCG(1, 2)), m, n)
	for _, name := range []string{"columns", "byte columns"} {
		b.Run(name, func(b *testing.B) {
			gram := square(n, 0)
			for b.Loop() {
				Gram(gram, all[name], 0)
			}
			b.ReportMetric(m*n*n*float64(b.N)/b.Elapsed().Seconds()/1e9, "GFLOP/s")
		})
	}
}

func BenchmarkResidual(b *testing.B) {
	const m, n = 20000, 1000
	rng := rand.New(rand.NewPCG(1, 2))
	all, x, r, grad := kinds(rng, m, n), normals(rng, n), make([]float64, m), make([]float64, n)
	for _, name := range []string{"columns", "rows", "byte columns", "byte rows"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				clear(r)
				Residual(grad, r, all[name], x)
			}
			b.ReportMetric(m*n*float64(b.N)/b.Elapsed().Seconds()/1e9, "Gentries/s")
		})
	}
}
