package linalg

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func normals(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

// kinds returns a random m x n matrix of each kind.
func kinds(rng *rand.Rand, m, n int) map[string]Matrix {
	pixels := make([]uint8, m*n)
	var rows, cols []int32
	for k := range pixels {
		if pixels[k] = uint8(rng.IntN(256)); k%4 == 0 {
			rows, cols = append(rows, rng.Int32N(int32(m))), append(cols, rng.Int32N(int32(n)))
		}
	}
	all := map[string]Matrix{
		"columns":      NewDense(m, n, normals(rng, m*n), ColMajor),
		"rows":         NewDense(m, n, normals(rng, m*n), RowMajor),
		"byte columns": NewBytes(m, n, pixels, ColMajor, floats.ScaleTo(make([]float64, n), 0.01, normals(rng, n))),
		"byte rows":    NewBytes(m, n, pixels, RowMajor, Filled(n, 0.01)),
		"sparse":       FromTriplets(m, n, rows, cols, normals(rng, len(rows))),
	}
	for _, name := range []string{"columns", "rows", "sparse"} {
		all["centred "+name] = Center(all[name], normals(rng, n), normals(rng, n))
	}
	all["centred twice"] = Center(all["centred rows"], normals(rng, n), normals(rng, n))
	all["kept"] = KeepColumns(all["centred rows"])
	all["left in rows"] = newSelection(NewDense(m, n+1, normals(rng, m*(n+1)), RowMajor), rng.Perm(n + 1)[:n], m*n)
	all["left in bytes"] = newSelection(all["byte rows"], rng.Perm(n), m*n)
	all["left in sparse"] = Center(newSelection(all["sparse"], rng.Perm(n), m*n), normals(rng, n), normals(rng, n))
	thin := make([]float64, m*n)
	for k := 0; k < len(thin); k += 1 + rng.IntN(100) {
		thin[k] = rng.NormFloat64()
	}
	all["thin columns"], all["thin rows"] = Thin(NewDense(m, n, thin, ColMajor)), Thin(NewDense(m, n, thin, RowMajor))
	all["embedded"] = struct{ Matrix }{all["centred columns"]}
	if m*n < 5000 {
		all["products"] = FromProducts(struct{ Products }{all["sparse"]})
		all["kept products"] = KeepColumns(Center(all["products"], normals(rng, n), normals(rng, n)))
	}
	return all
}

// eachKind gives test every kind and size, with a gonum copy as the reference.
func eachKind(t *testing.T, test func(t *testing.T, rng *rand.Rand, a Matrix, want *mat.Dense)) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, size := range [][2]int{{1, 1}, {3, 2}, {37, 29}, {9, 130}, {1100, 203}} {
		for name, a := range kinds(rng, size[0], size[1]) {
			t.Run(name, func(t *testing.T) { test(t, rng, a, mat.DenseCopyOf(a)) })
		}
	}
}

func times(a mat.Matrix, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

func near(t *testing.T, what string, got, want []float64) {
	t.Helper()
	if d := floats.Distance(got, want, 2); !(d <= 1e-10*(1+Norm(want))) {
		t.Fatalf("%s is off by %g", what, d)
	}
}

func TestProducts(t *testing.T) {
	eachKind(t, func(t *testing.T, rng *rand.Rand, a Matrix, want *mat.Dense) {
		m, n := a.Dims()
		x, v, ax, atv := normals(rng, n), normals(rng, m), Filled(m, 9), Filled(n, 9)
		clear(x[:n/3])
		a.MulVec(ax, x)
		near(t, "A x", ax, times(want, x))
		a.MulTransVec(atv, v)
		near(t, "A' v", atv, times(want.T(), v))
		floats.Add(ax, v)
		Residual(atv, v, a, x)
		near(t, "the residual", v, ax)
		near(t, "the gradient", atv, times(want.T(), ax))

		sum, squares := ColumnMoments(a)
		near(t, "the sums", sum, times(want.T(), Filled(m, 1)))
		want.MulElem(want, want)
		near(t, "the squares", squares, times(want.T(), Filled(m, 1)))
	})
}

func TestProductsWithSeveralVectors(t *testing.T) {
	eachKind(t, func(t *testing.T, rng *rand.Rand, a Matrix, want *mat.Dense) {
		m, n := a.Dims()
		var v, got [][]float64
		for range 1 + rng.IntN(8) {
			v, got = append(v, normals(rng, m)), append(got, Filled(n, 9))
		}
		MulTransVecs(got, a, v)
		for k := range v {
			near(t, "A' v", got[k], times(want.T(), v[k]))
		}
	})
}

func TestThinKeepsTheEntries(t *testing.T) {
	const m, n = 300, 250
	rng := rand.New(rand.NewPCG(1, 2))
	pixels := make([]uint8, m*n)
	for range m * n / 100 {
		pixels[rng.IntN(m*n)] = uint8(rng.IntN(256))
	}
	for _, order := range []Order{RowMajor, ColMajor} {
		a, full := NewBytes(m, n, pixels, order, normals(rng, n)), NewDense(m, n, normals(rng, m*n), order)
		if thin, isSparse := Thin(a).(*Sparse); !isSparse || !mat.Equal(thin, a) || Thin(full) != Matrix(full) {
			t.Errorf("in order %v, the wrong matrix is made sparse, or its entries change", order)
		}
	}
}

func TestSelections(t *testing.T) {
	eachKind(t, func(t *testing.T, rng *rand.Rand, a Matrix, want *mat.Dense) {
		m, n := a.Dims()
		rows, cols := rng.Perm(m)[:(m+1)/2], rng.Perm(n)[:(n+1)/2]
		part := a.SelectColumns(cols).SelectRows(rows)
		for i, row := range rows {
			for j, col := range cols {
				if part.At(i, j) != want.At(row, col) {
					t.Fatalf("entry (%d, %d) differs", i, j)
				}
			}
		}
		// A matrix that keeps columns now has these, and uses them.
		x, got := make([]float64, n), make([]float64, m)
		x[cols[0]] = 2
		a.MulVec(got, x)
		near(t, "A x", got, times(want, x))

		block, inner := Slice(a, m/3, m, n/2, n), want.Slice(m/3, m, n/2, n)
		x, got = normals(rng, n-n/2), got[m/3:]
		block.MulVec(got, x)
		near(t, "a block's product", got, times(inner, x))
		block.MulTransVec(x, got)
		near(t, "its transpose's", x, times(inner.T(), got))
	})
}

func square(n int, fill float64) [][]float64 {
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = Filled(n, fill)
	}
	return rows
}

func TestGramGrows(t *testing.T) {
	eachKind(t, func(t *testing.T, rng *rand.Rand, a Matrix, dense *mat.Dense) {
		_, n := a.Dims()
		var want mat.Dense
		want.Mul(dense.T(), dense)
		for _, from := range []int{0, rng.IntN(n), n} {
			got := square(n, 7)
			Gram(got, a, from)
			for j, row := range got {
				expected := slices.Clone(want.RawRowView(j))
				if j < from {
					copy(expected, Filled(from, 7))
				}
				near(t, "a row", row, expected)
			}
		}
	})
}

func TestWeights(t *testing.T) {
	eachKind(t, func(t *testing.T, rng *rand.Rand, a Matrix, dense *mat.Dense) {
		m, n := a.Dims()
		varied, selecting := make([]float64, m), make([]float64, m)
		for i := range m {
			varied[i], selecting[i] = float64(rng.IntN(3))*rng.Float64(), 3*float64(rng.IntN(2))
		}
		for _, weights := range [][]float64{varied, selecting, make([]float64, m)} {
			var weighted, want mat.Dense
			weighted.Apply(func(i, _ int, v float64) float64 { return weights[i] * v }, dense)
			want.Mul(dense.T(), &weighted)
			gram := square(n, 7)
			WeightedGram(gram, a, weights, 0)
			sums, squares := WeightedMoments(a, weights)
			near(t, "the sums", sums, times(dense.T(), weights))
			tracker, x, dots := NewWeightedTracker(a, weights), normals(rng, n), make([]float64, n)
			tracker.Follow(make([]float64, m))
			for j, row := range gram {
				near(t, "a row", row, want.RawRowView(j))
				near(t, "a square", squares[j:j+1], row[j:j+1])
				tracker.Add(x[j], j)
			}
			for j := range dots {
				dots[j] = tracker.Dot(j)
			}
			near(t, "the tracked products", dots, times(&want, x))
		}
	})
}

func TestTracker(t *testing.T) {
	eachKind(t, func(t *testing.T, rng *rand.Rand, a Matrix, want *mat.Dense) {
		m, n := a.Dims()
		r, x, dots := normals(rng, m), normals(rng, n), make([]float64, n)
		expected := floats.AddTo(make([]float64, m), r, times(want, x))
		tracker := NewTracker(a)
		tracker.Follow(r)
		for j, w := range x {
			tracker.Add(w, j)
		}
		for j := range dots {
			dots[j] = tracker.Dot(j)
		}
		tracker.Flush()
		near(t, "the vector", r, expected)
		near(t, "its products", dots, times(want.T(), expected))
	})
}

func TestBitsDoNotDependOnThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	rng := rand.New(rand.NewPCG(3, 4))
	for name, a := range kinds(rng, 1501, 703) {
		x := normals(rng, 703)
		var first []float64
		for _, threads := range []int{1, 2, 5} {
			runtime.GOMAXPROCS(threads)
			grad := make([]float64, 703)
			Residual(grad, make([]float64, 1501), a, x)
			if first == nil {
				first = grad
			} else if !slices.Equal(grad, first) {
				t.Errorf("%s: %d threads give other bits than 1", name, threads)
			}
		}
	}
}

func TestFindNonFinite(t *testing.T) {
	data := []float64{1, math.Inf(1), 3, 4, math.NaN(), 6}
	sparse := FromTriplets(3, 2, []int32{1, 1}, []int32{0, 1}, []float64{math.Inf(1), math.NaN()})
	for _, a := range []Matrix{NewDense(3, 2, data, ColMajor), sparse} {
		for column, allowInf := range []bool{false, true} {
			if i, j, found := FindNonFinite(a, allowInf); !found || i != 1 || j != column {
				t.Errorf("%T, allowInf %v: got (%d, %d, %v)", a, allowInf, i, j, found)
			}
		}
	}
	if _, _, found := FindNonFinite(NewDense(2, 1, []float64{1e308, 1e308}, RowMajor), false); found {
		t.Error("a sum that overflows was taken for an infinite entry")
	}
}

func TestTripletsAreSortedAndSummed(t *testing.T) {
	a := FromTriplets(3, 2, []int32{2, 0, 2, 2}, []int32{0, 0, 0, 1}, []float64{1, 2, 3, 5})
	if err := a.Validate(); err != nil || !mat.Equal(a, mat.NewDense(3, 2, []float64{2, 0, 0, 0, 4, 5})) {
		t.Fatalf("got %+v, %v", a, err)
	}
	if a.Index[1] = 3; a.Validate() == nil {
		t.Error("a row out of range passed")
	}
}
