//go:build !(amd64 || arm64) || noasm

package kernel

var setNames = [...]string{plain: "Go"}

func detect() set { return plain }

func dotPrefix(_, _ []float64) (float64, int) { return 0, 0 }

func dot4Prefix[T Element](*[4]float64, *[4][]T, []float64) int { return 0 }

func axpyPrefix([]float64, float64, []float64) int { return 0 }

func axpy4Prefix[T Element](_ []float64, _ *[4]float64, _ *[4][]T, from int) int { return from }

func tilePrefix[T Element](_ *[3][4]float64, _ *[3][]T, _ *[4][]T, from, _ int) int { return from }

func addSquaresPrefix[T Element]([]float64, []T) int { return 0 }

func expPrefix(_, _ []float64) int { return 0 }

func log1pPrefix(_, _ []float64) int { return 0 }
