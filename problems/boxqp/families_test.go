package boxqp_test

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/boxqp"
)

// planted is a problem whose solution is known without solving it. Its data are
// small integers times powers of 2, so c = multipliers - Qx is exact.
type planted struct {
	q    *linalg.Sparse
	c, x []float64
	opts boxqp.Options
	// seen maps a point to what all solutions share. Nil is the identity.
	seen func(x []float64) []float64
	// blur is how far rounding the data may have moved the solution.
	blur float64
}

// errorOf returns the largest error of x, relative to the largest entry of the solution.
func (p planted) errorOf(x []float64) float64 {
	got, want := x, p.x
	if p.seen != nil {
		got, want = p.seen(x), p.seen(p.x)
	}
	worst := 0.0
	for i := range want {
		worst = max(worst, math.Abs(got[i]-want[i]))
	}
	return worst/max(1, linalg.MaxNorm(want), linalg.MaxNorm(p.x)) - p.blur
}

// plant draws a solution and, for most problems, bounds of which some are met.
func plant(random *rand.Rand, q *linalg.Sparse, grid []int) planted {
	n := q.Cols
	p := planted{q: q, c: make([]float64, n), x: make([]float64, n), opts: boxqp.Options{Grid: grid}}
	smooth := random.IntN(2) == 0
	for i := range p.x {
		p.x[i] = float64(random.IntN(9) - 4)
		if smooth && i > 0 && random.IntN(8) > 0 {
			p.x[i] = p.x[i-1]
		}
	}
	q.MulVec(p.c, p.x)
	for i := range p.c {
		p.c[i] = -p.c[i]
	}
	if random.IntN(3) == 0 {
		return p
	}
	p.opts.Lower, p.opts.Upper = linalg.Filled(n, -inf), linalg.Filled(n, inf)
	contact := random.Float64() / 2
	for i, v := range p.x {
		force := float64(random.IntN(4)) / 4 // 0 makes the contact degenerate.
		switch draw := random.Float64(); {
		case draw < contact/2:
			p.opts.Lower[i], p.c[i] = v, p.c[i]+force
		case draw < contact:
			p.opts.Upper[i], p.c[i] = v, p.c[i]-force
		case draw < 0.8:
			p.opts.Lower[i], p.opts.Upper[i] = v-1-float64(random.IntN(6)), v+1+float64(random.IntN(6))
		}
	}
	return p
}

// graph is a chain, a grid or a tree, with some of its edges left out.
type graph struct {
	n     int
	grid  []int
	edges [][2]int
}

// randomGraph draws one of up to some hundreds of vertices or, if large, of too many to
// be solved whole.
func randomGraph(random *rand.Rand, kept float64, large bool) graph {
	shortestChain, shortestSide := 2, 2
	if large {
		shortestChain, shortestSide = 5200, 72
	}
	var g graph
	link := func(i, j int) {
		if random.Float64() < kept {
			g.edges = append(g.edges, [2]int{i, j})
		}
	}
	rows, cols := 1, shortestChain+random.IntN(300)
	switch random.IntN(3) {
	case 0:
		g.n = cols
		for i := 1; i < g.n; i++ {
			link(i, random.IntN(i))
		}
		return g
	case 1:
		rows, cols = shortestSide+random.IntN(24), shortestSide+random.IntN(24)
	}
	g.n = rows * cols
	for i := range g.n {
		if i%cols > 0 {
			link(i, i-1)
		}
		if i >= cols {
			link(i, i-cols)
		}
	}
	if random.IntN(2) == 0 {
		g.grid = []int{rows, cols}
	}
	return g
}

// laplacian has weights from 2^-spread to 2^spread.
func (g graph) laplacian(random *rand.Rand, spread int) *triplets {
	t := new(triplets)
	for _, e := range g.edges {
		t.weightedEdge(e[0], e[1], math.Ldexp(1, random.IntN(2*spread+1)-spread))
	}
	return t
}

// differences is what the solutions of a singular Laplacian share.
func (g graph) differences(x []float64) (d []float64) {
	for _, e := range g.edges {
		d = append(d, x[e[0]]-x[e[1]])
	}
	return d
}

// family draws a problem. The dense ones have no large form.
type family func(random *rand.Rand, large bool) planted

func floating(kept float64, spread int) family {
	return func(random *rand.Rand, large bool) planted {
		g := randomGraph(random, kept, large)
		p := plant(random, g.laplacian(random, spread).matrix(g.n), g.grid)
		p.seen = g.differences
		return p
	}
}

func weighted(random *rand.Rand, large bool) planted {
	g := randomGraph(random, 1, large)
	t := g.laplacian(random, 10)
	for i := range g.n {
		t.add(i, i, 0x1p-16)
	}
	return plant(random, t.matrix(g.n), g.grid)
}

// pinned holds some variables by a large diagonal. Rounding then takes the rest of
// their rows from c, which moves the solution by 1e-15 or less.
func pinned(random *rand.Rand, large bool) planted {
	g := randomGraph(random, 1, large)
	t := g.laplacian(random, random.IntN(3))
	weight := math.Ldexp(1, 8+random.IntN(93))
	for range 1 + random.IntN(1+g.n/8) {
		i := random.IntN(g.n)
		t.add(i, i, weight)
	}
	return plant(random, t.matrix(g.n), g.grid)
}

func integers(random *rand.Rand, rows, cols int) *mat.Dense {
	a := mat.NewDense(rows, cols, nil)
	a.Apply(func(_, _ int, _ float64) float64 { return float64(random.IntN(17) - 8) }, a)
	return a
}

func gram(a *mat.Dense) *linalg.Sparse {
	var q mat.Dense
	q.Mul(a.T(), a)
	var t triplets
	n, _ := q.Dims()
	for k := range n * n {
		t.add(k/n, k%n, q.At(k/n, k%n))
	}
	return t.matrix(n)
}

func nearDuplicates(random *rand.Rand, _ bool) planted {
	cols := 2 + random.IntN(30)
	rows := 2*cols + 4
	a := integers(random, rows, cols)
	for j := 1; j < cols; j += 2 + random.IntN(4) {
		distance := math.Ldexp(1, -random.IntN(13))
		for i := range rows {
			a.Set(i, j, a.At(i, j-1)+distance*a.At(i, j))
		}
	}
	return plant(random, gram(a), nil)
}

// singlePrecision rounds a singular Gram matrix and its c, which leaves the matrix a
// little indefinite. Only Ax is then determined.
func singlePrecision(random *rand.Rand, _ bool) planted {
	rows := 2 + random.IntN(30)
	a := integers(random, rows, rows+random.IntN(12))
	a.Scale(1/math.Pi, a)
	p := plant(random, gram(a), nil)
	for _, values := range [][]float64{p.q.Value, p.c} {
		for k, v := range values {
			values[k] = float64(float32(v))
		}
	}
	p.blur = math.Sqrt(0x1p-24)
	p.seen = func(x []float64) []float64 {
		ax := mat.NewVecDense(rows, nil)
		ax.MulVec(a, mat.NewVecDense(len(x), x))
		return ax.RawVector().Data
	}
	return p
}

var families = map[string]family{
	"singular": floating(1, 0), "disconnected": floating(0.6, 0), "singular and weighted": floating(0.9, 10),
	"weighted": weighted, "pinned": pinned, "near duplicates": nearDuplicates, "single precision": singlePrecision,
}
