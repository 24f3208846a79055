package kernel

import (
	"math/rand/v2"
	"testing"
)

// BenchmarkKernels times each kernel in each instruction set, on lines that stay in the first-level cache.
func BenchmarkKernels(b *testing.B) {
	best := inUse
	defer func() { inUse = best }()
	for inUse = plain; inUse <= best; inUse++ {
		b.Run(Name()+"/float64", benchmarkLines[float64])
		b.Run(Name()+"/bytes", benchmarkLines[uint8])
	}
}

func benchmarkLines[T Element](b *testing.B) {
	const n = 512
	rng := rand.New(rand.NewPCG(1, 2))
	var lines [7][]T
	for k := range lines {
		lines[k], _ = guarded[T](rng, n)
	}
	three, four := (*[3][]T)(lines[:3]), (*[4][]T)(lines[3:])
	x, _ := guarded[float64](rng, n)
	y, _ := guarded[float64](rng, n)
	run := func(name string, products int, kernel func()) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				kernel()
			}
			b.ReportMetric(float64(products*b.N)/b.Elapsed().Seconds()/1e9, "Gproducts/s")
		})
	}
	var sum [3][4]float64
	run("Tile", 12*n, func() { Tile(&sum, three, four, 0, n) })
	run("Dot4", 4*n, func() { sum[0] = Dot4(four, x) })
	run("Axpy4", 4*n, func() { Axpy4(y, &[4]float64{1, -1, 2, -2}, four, 0, n) })
	if SizeOf[T]() > 1 {
		run("Dot", n, func() { sum[0][0] = Dot(x, y) })
		run("Axpy", n, func() { Axpy(y, 2, x) })
	}
}
