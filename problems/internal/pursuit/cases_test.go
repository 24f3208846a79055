package pursuit

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework/linalg"
)

// family makes the entries of one kind of awkward matrix, from Gaussian ones.
type family struct {
	name  string
	spoil func(a *mat.Dense, r *rand.Rand)
}

func eachEntry(a *mat.Dense, f func(i, j int, v float64) float64) { a.Apply(f, a) }

// scales returns n numbers that spread over the given decades to either side of 1.
func scales(n int, decades float64, r *rand.Rand) []float64 {
	s := make([]float64, n)
	for i := range s {
		s[i] = math.Pow(10, decades*(2*r.Float64()-1))
	}
	return s
}

func gaussian(m, n int, r *rand.Rand) *mat.Dense {
	a := mat.NewDense(m, n, nil)
	eachEntry(a, func(int, int, float64) float64 { return r.NormFloat64() })
	return a
}

func correlateColumns(a *mat.Dense, rho float64) {
	m, n := a.Dims()
	for i := range m {
		for j := 1; j < n; j++ {
			a.Set(i, j, rho*a.At(i, j-1)+math.Sqrt(1-rho*rho)*a.At(i, j))
		}
	}
}

var families = []family{
	{"gaussian", func(*mat.Dense, *rand.Rand) {}},
	{"correlated", func(a *mat.Dense, _ *rand.Rand) { correlateColumns(a, 0.999) }},
	{"integers", func(a *mat.Dense, r *rand.Rand) {
		eachEntry(a, func(int, int, float64) float64 { return float64(r.IntN(3) - 1) })
	}},
	{"sparse", func(a *mat.Dense, r *rand.Rand) {
		eachEntry(a, func(_, _ int, v float64) float64 { return v * float64(r.IntN(8)/7) })
	}},
	{"incidence", func(a *mat.Dense, r *rand.Rand) {
		eachEntry(a, func(int, int, float64) float64 { return float64(r.IntN(6) / 5) })
	}},
	{"repeated", func(a *mat.Dense, r *rand.Rand) {
		m, n := a.Dims()
		for range n / 2 {
			column := mat.Col(nil, r.IntN(n), a)
			floats.Scale(float64(r.IntN(3)-1), column)
			a.SetCol(r.IntN(n), column)
		}
		a.SetRow(r.IntN(m), mat.Row(nil, r.IntN(m), a))
	}},
	{"low rank", func(a *mat.Dense, r *rand.Rand) {
		m, n := a.Dims()
		rank := 1 + min(m, n)/2
		a.Mul(gaussian(m, rank, r), gaussian(rank, n, r))
	}},
	{"scaled columns", func(a *mat.Dense, r *rand.Rand) {
		s := scales(a.RawMatrix().Cols, 4, r)
		eachEntry(a, func(_, j int, v float64) float64 { return v * s[j] })
	}},
	{"scaled rows", func(a *mat.Dense, r *rand.Rand) {
		s := scales(a.RawMatrix().Rows, 3, r)
		eachEntry(a, func(i, _ int, v float64) float64 { return v * s[i] })
	}},
	{"scaled whole", func(a *mat.Dense, r *rand.Rand) { a.Scale(scales(1, 8, r)[0], a) }},
}

// draw returns a problem of the family, with its matrix.
func (f family) draw(seed uint64, largest int) (Problem, *mat.Dense) {
	r := rand.New(rand.NewPCG(seed, 7))
	m, n := 1+r.IntN(largest), 1+r.IntN(2*largest)
	a := gaussian(m, n, r)
	f.spoil(a, r)
	p := Problem{A: store(a, r.IntN(4)), B: response(a, r)}
	switch r.IntN(8) {
	case 0, 1:
		p.Errors = true
	case 2:
		p.Positive = true
	case 3:
		p.Weights = someZero(m, r)
		p.Weights[0] = 1
	case 4:
		p.Factors, p.Positive = someZero(n, r), r.IntN(2) == 0
	}
	p.Residual = []float64{0, 0, 0, 1e-9, 1e-4, 0.03, 0.5, 1.5}[r.IntN(8)] * floats.Norm(p.B, 2)
	return p, a
}

// response combines a few columns, and may add noise or a few gross errors.
func response(a *mat.Dense, r *rand.Rand) []float64 {
	m, n := a.Dims()
	b := make([]float64, m)
	for range 1 + r.IntN(1+m/2) {
		floats.AddScaled(b, float64(r.IntN(5)-1), mat.Col(nil, r.IntN(n), a))
	}
	size := floats.Norm(b, 2) / math.Sqrt(float64(m))
	switch r.IntN(4) {
	case 0:
		floats.AddScaled(b, 0.1*size, gaussian(m, 1, r).RawMatrix().Data)
	case 1:
		b[r.IntN(m)] += 3 * size
	}
	return b
}

func someZero(n int, r *rand.Rand) []float64 {
	v := scales(n, 1, r)
	for range 1 + n/10 {
		v[r.IntN(n)] = 0
	}
	return v
}

// products hides all of a matrix but what a matrix of one's own must offer.
type products struct{ linalg.Products }

// store returns a in one of four ways.
func store(a *mat.Dense, way int) linalg.Matrix {
	m, n := a.Dims()
	byRow := linalg.NewDense(m, n, a.RawMatrix().Data, linalg.RowMajor)
	switch way {
	case 0:
		return byRow
	case 1:
		return linalg.NewDense(m, n, mat.DenseCopyOf(a.T()).RawMatrix().Data, linalg.ColMajor)
	case 2:
		return linalg.FromProducts(products{byRow})
	}
	s := &linalg.Sparse{Rows: m, Cols: n, Ptr: []int{0}}
	for j := range n {
		for i := range m {
			if v := a.At(i, j); v != 0 {
				s.Index, s.Value = append(s.Index, int32(i)), append(s.Value, v)
			}
		}
		s.Ptr = append(s.Ptr, len(s.Index))
	}
	return s
}
