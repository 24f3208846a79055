package pursuit

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems"
)

const tolerance = 1e-6

type outcome struct {
	problems.Solved
	status    framework.Status
	variables []float64
	cycles    int
}

// solve calls Ahead as the host does.
func solve(t *testing.T, p Problem) (o outcome) {
	t.Helper()
	l, err := New(p)
	if err != nil {
		t.Fatal(err)
	}
	for o.cycles = -1; o.status == ""; o.cycles++ {
		solved, err := l.Ahead(t.Context(), 0, tolerance)
		if err != nil {
			t.Fatal(err)
		}
		if len(solved) == 0 {
			o.status = framework.Stalled
			break
		}
		o.Solved = solved[0]
		if math.IsInf(o.Objective, 1) {
			o.status = framework.Infeasible
		} else if o.Certificate.Value <= tolerance {
			o.status = framework.Converged
		}
	}
	o.variables = make([]float64, l.Dim())
	for k, j := range o.Index {
		o.variables[j] = o.Value[k]
	}
	return o
}

func entry(v []float64, i int) float64 {
	if v == nil {
		return 1
	}
	return v[i]
}

// checkPoint recomputes the norm and the residual of an answer.
func checkPoint(t *testing.T, name string, p Problem, a *mat.Dense, o outcome) {
	t.Helper()
	m, n := a.Dims()
	var norm, squares, ofB float64
	for j, v := range o.variables {
		norm += entry(p.Factors, j) * math.Abs(v)
	}
	for i := range m {
		r := p.B[i] - floats.Dot(a.RawRowView(i), o.variables[:n])
		if p.Errors {
			r -= o.variables[n+i]
		}
		squares += entry(p.Weights, i) * r * r
		ofB += entry(p.Weights, i) * p.B[i] * p.B[i]
	}
	if math.Abs(norm-o.Objective) > 1e-12*norm || p.Positive && floats.Min(o.variables) < 0 {
		t.Errorf("%s: the objective is %v, the norm %v and the least entry %v", name, o.Objective, norm, floats.Min(o.variables))
	}
	if math.Sqrt(squares) > p.Residual+1e-9*math.Sqrt(ofB) {
		t.Errorf("%s: the residual is %v, over %v", name, math.Sqrt(squares), p.Residual)
	}
}

// plant draws a dual point y, scales the columns to suit it, and makes b from an x that
// meets the optimality conditions with y. Some columns tie without being used.
func plant(f family, seed uint64) (p Problem, a *mat.Dense, optimum float64) {
	p, a = f.draw(seed, 30)
	r := rand.New(rand.NewPCG(seed, 8))
	m, n := a.Dims()
	y, weighted := make([]float64, m), make([]float64, m)
	p.B = make([]float64, m)
	for i := range y {
		y[i] = 2*r.Float64() - 1
		if p.Errors && r.IntN(4) == 0 {
			y[i] = math.Copysign(1, y[i])
			p.B[i] = y[i] * float64(r.IntN(3))
			optimum += math.Abs(p.B[i])
		}
		weighted[i] = y[i] * entry(p.Weights, i)
	}
	for j := range n {
		column := mat.Col(nil, j, a)
		product, factor := floats.Dot(column, weighted), entry(p.Factors, j)
		isTight := r.IntN(3) == 0 && product != 0
		switch {
		case factor == 0:
			floats.AddScaled(column, -product/floats.Dot(y, weighted), y)
			if floats.Norm(column, 2) < 1e-6*floats.Norm(mat.Col(nil, j, a), 2) || linalg.Nonzeros(weighted) == 1 {
				clear(column) // Only rounding is left of it.
			}
		case isTight:
			floats.Scale(factor/product, column)
		case math.Abs(product) > factor:
			floats.Scale(r.Float64()*factor/product, column)
		}
		a.SetCol(j, column)
		if isTight {
			x := float64(r.IntN(4))
			floats.AddScaled(p.B, x, column)
			optimum += factor * x
		}
	}
	p.A, p.Residual = store(a, r.IntN(4)), []float64{0, 0, 1e-7, 0.01, 1}[r.IntN(5)]
	floats.AddScaled(p.B, p.Residual/math.Sqrt(floats.Dot(y, weighted)), y)
	if optimum == 0 {
		p.Residual *= 1.01 // At the very edge, rounding decides whether the optimum is 0.
	}
	return p, a, optimum
}

func TestPlantedOptima(t *testing.T) {
	const seeds, mostStalls = 300, 3
	for _, f := range families {
		stalls := 0
		for seed := range uint64(seeds) {
			name := fmt.Sprint(f.name, " ", seed)
			p, a, optimum := plant(f, seed)
			o := solve(t, p)
			if o.status == framework.Stalled {
				stalls++
				continue
			}
			if o.status != framework.Converged || math.Abs(o.Objective-optimum) > (o.Certificate.Value+1e-9)*o.Objective {
				t.Errorf("%s: %s at %v with the gap %v; the optimum is %v", name, o.status, o.Objective, o.Certificate.Value, optimum)
				continue
			}
			checkPoint(t, name, p, a, o)
		}
		if stalls > mostStalls {
			t.Errorf("%s: %d of %d stalled", f.name, stalls, seeds)
		}
	}
}

// leastResidual is that of least squares, by the singular values of the columns at length 1.
func leastResidual(p Problem, a *mat.Dense) float64 {
	m, n := a.Dims()
	scaled, b := mat.DenseCopyOf(a), slices.Clone(p.B)
	for i := range m {
		floats.Scale(math.Sqrt(entry(p.Weights, i)), scaled.RawRowView(i))
		b[i] *= math.Sqrt(entry(p.Weights, i))
	}
	for j := range n {
		if column := mat.Col(nil, j, scaled); floats.Norm(column, 2) > 0 {
			scaled.SetCol(j, floats.ScaleTo(column, 1/floats.Norm(column, 2), column))
		}
	}
	var svd mat.SVD
	var u mat.Dense
	svd.Factorize(scaled, mat.SVDThinU)
	svd.UTo(&u)
	for k := range svd.Rank(1e-13) {
		column := mat.Col(nil, k, &u)
		floats.AddScaled(b, -floats.Dot(column, b), column)
	}
	return floats.Norm(b, 2)
}

// Any b is either met, or refused with its least residual, which can then be met.
func TestFeasibility(t *testing.T) {
	// At the least residual no dual point is best, and rows of uneven size leave little room.
	const seeds, mostStalls = 200, 8
	for _, f := range families {
		stalls, refusals := 0, 0
		for seed := range uint64(seeds) {
			name := fmt.Sprint(f.name, " ", seed)
			p, a := f.draw(seed, 30)
			o := solve(t, p)
			if o.status == framework.Infeasible {
				refusals++
				least, want := o.Final[1].Value, leastResidual(p, a)
				if least <= p.Residual || least < want*(1-tolerance) || !p.Positive && least > want*(1+tolerance) {
					t.Errorf("%s: %v is refused for a least residual of %v, and least squares has %v", name, p.Residual, least, want)
				}
				words := strings.Fields(o.Final[0].Text)
				p.Residual, _ = strconv.ParseFloat(words[len(words)-1], 64)
				o = solve(t, p)
			}
			switch o.status {
			case framework.Stalled:
				stalls++
			case framework.Converged:
				checkPoint(t, name, p, a, o)
			default:
				t.Errorf("%s: %s, with the residual that it named", name, o.Final[0].Text)
			}
		}
		if stalls > mostStalls || refusals == 0 {
			t.Errorf("%s: of %d, %d stalled and %d were refused", f.name, seeds, stalls, refusals)
		}
	}
}

// A sparse x, and sparse gross errors, come back exactly and with no other entry.
func TestRecovery(t *testing.T) {
	const m, n, mostCycles = 120, 400, 25
	for _, withErrors := range []bool{false, true} {
		r := rand.New(rand.NewPCG(1, 1))
		a, want, b := gaussian(m, n, r), make([]float64, n), make([]float64, m)
		a.Scale(1/math.Sqrt(m), a)
		for _, j := range r.Perm(n)[:10] {
			want[j] = r.NormFloat64()
			floats.AddScaled(b, want[j], mat.Col(nil, j, a))
		}
		if withErrors {
			want = append(want, make([]float64, m)...)
			for _, i := range r.Perm(m)[:8] {
				want[n+i] = 5 * r.NormFloat64()
				b[i] += want[n+i]
			}
		}
		o := solve(t, Problem{A: store(a, 0), B: b, Errors: withErrors})
		if !floats.EqualApprox(o.variables, want, 1e-12) || len(o.Index) != linalg.Nonzeros(want) || o.cycles > mostCycles {
			t.Errorf("with errors %v: %s after %d cycles, with %d non-zeros and an error of %v",
				withErrors, o.status, o.cycles, len(o.Index), floats.Distance(o.variables, want, 2))
		}
	}
}

// An equation counts however small its numbers are.
func TestSmallRowsAndColumnsCount(t *testing.T) {
	for name, c := range map[string]struct{ a, b []float64 }{
		"row":    {[]float64{1, 1, 1e-11, -1e-11}, []float64{1, 3e-11}},
		"column": {[]float64{1e4, 1e-4, 1e4, -1e-4}, []float64{2e4 - 1e-4, 2e4 + 1e-4}},
	} {
		o := solve(t, Problem{A: linalg.NewDense(2, 2, c.a, linalg.RowMajor), B: c.b})
		if o.status != framework.Converged || !floats.EqualApprox(o.variables, []float64{2, -1}, tolerance) {
			t.Errorf("a small %s: %s at %v, want [2 -1]", name, o.status, o.variables)
		}
	}
}

// The level proves nothing for a point that is short because it is not feasible.
func TestCertifyNeedsFeasibility(t *testing.T) {
	l, err := New(Problem{A: linalg.NewDense(1, 2, []float64{1, 2}, linalg.RowMajor), B: []float64{4}, Residual: 2})
	for k := 0; k < 5 && err == nil; k++ {
		_, err = l.Ahead(t.Context(), 0, tolerance)
	}
	if err != nil {
		t.Fatal(err)
	}
	for x, want := range map[[2]float64]float64{{0, 1}: 0, {2, 0}: 0.5, {0, 1 - 1e-9}: math.Inf(1), {0, 0}: math.Inf(1)} {
		if a, _ := l.Certify(x[:]); a.Certificate.Value != want && !(math.Abs(a.Certificate.Value-want) < 1e-12) {
			t.Errorf("the gap at %v is %v, want %v", x, a.Certificate.Value, want)
		}
	}
}

// A face that is too large to factor is solved by conjugate gradients alone.
func TestManyNonzeros(t *testing.T) {
	const n = mostFactored + 100
	a, b := &linalg.Sparse{Rows: n + 1, Cols: n, Ptr: []int{0}}, make([]float64, n+1)
	for j := range int32(n) {
		a.Index, a.Value, a.Ptr = append(a.Index, j, j+1), append(a.Value, 2, 1), append(a.Ptr, 2*int(j)+2)
	}
	want := scales(n, 1, rand.New(rand.NewPCG(1, 1)))
	a.MulVec(b, want)
	if o := solve(t, Problem{A: a, B: b}); o.status != framework.Converged || !floats.EqualApprox(o.variables, want, 1e-10) {
		t.Errorf("%s, with an error of %v", o.status, floats.Distance(o.variables, want, 2))
	}
}
