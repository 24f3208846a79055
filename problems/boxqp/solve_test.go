package boxqp_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/problems/boxqp"
	"github.com/magma-opt/magma/problems/files"
	"github.com/magma-opt/magma/smoothers"
)

func TestPublishedValues(t *testing.T) {
	for _, c := range []struct {
		name string
		n    int
		want string
	}{{"torsion", 50, "-0.4180876"}, {"obstacle", 30, "6.8870867"}, {"bearing", 30, "-0.18030"}, {"bearing", 98, "-0.18057"}} {
		l := must(boxqp.Example(c.name, c.n, c.n))
		for _, op := range []framework.TransferOperator{operators.FullWeighting{}, operators.Aggregation{}, operators.Aggregation{Plain: true}, operators.Classical{}} {
			m := method()
			m.Operator = op
			digits := len(c.want) - slices.Index([]byte(c.want), '.') - 1
			if got := fmt.Sprintf("%.*f", digits, certified(t, l, m).Objective); got != c.want {
				t.Errorf("%s %d with %#v: got %s, want %s", c.name, c.n, op, got, c.want)
			}
		}
	}
}

func TestCyclesDoNotGrowWithTheGrid(t *testing.T) {
	for name, most := range map[string]int{"torsion": 5, "obstacle": 8, "bearing": 9} {
		for _, n := range []int{63, 100, 202} {
			l := must(boxqp.Example(name, n, n))
			if r := certified(t, l, method()); r.Tried > most {
				t.Errorf("%s %d: %d cycles", name, n, r.Tried)
			}
		}
	}
	l := shuffled(must(boxqp.Example("torsion", 100, 100)))
	if r := certified(t, l, method()); r.Tried > 6 {
		t.Errorf("shuffled torsion: %d cycles", r.Tried)
	}
}

func TestOtherGridsAndBoundaries(t *testing.T) {
	for _, grid := range [][]int{{3000}, {1, 500}, {300, 14}, {64, 65}, {17, 18, 20}} {
		for _, boundary := range []float64{0, 1} {
			q := laplacian(grid, boundary)
			c, opts := make([]float64, q.Cols), within(q.Cols, 0.3)
			for i := range c {
				c[i] = 40 * math.Sin(5*float64(i)/float64(q.Cols)) / math.Pow(float64(slices.Max(grid)), 2)
			}
			for _, opts.Grid = range [][]int{grid, nil} {
				l := must(boxqp.New(q, c, opts))
				if r := certified(t, l, method()); r.Tried > 12 {
					t.Errorf("%v with boundary weight %v, as grid %v: %d cycles", grid, boundary, opts.Grid, r.Tried)
				}
			}
		}
	}
}

func TestOtherCycles(t *testing.T) {
	l := must(boxqp.Example("torsion", 24, 31))
	want := certified(t, l, method()).Objective
	for name, c := range map[string]struct {
		most   int // cycles
		change func(*framework.MAGMA)
	}{
		"W":          {5, func(m *framework.MAGMA) { m.W = true }},
		"one level":  {0, func(m *framework.MAGMA) { m.Levels = 1 }},
		"two levels": {5, func(m *framework.MAGMA) { m.Levels = 2 }},
		"to a point": {5, func(m *framework.MAGMA) { m.Levels = 20 }},
		"cold":       {7, func(m *framework.MAGMA) { m.Model = levels.Truncated{Cold: true, Plain: true} }},
		"gradients": {13, func(m *framework.MAGMA) {
			m.Model, m.Smoother, m.Solver = levels.Truncated{Plain: true}, smoothers.ProxGradient{}, smoothers.MFISTA{}
		}},
		"smoothed": {130, func(m *framework.MAGMA) {
			m.Model, m.Smoother, m.Solver = levels.Smoothed{}, smoothers.ProxGradient{}, smoothers.MFISTA{}
		}},
	} {
		t.Run(name, func(t *testing.T) {
			m := methodWith(operators.FullWeighting{})
			c.change(&m)
			r := certified(t, l, m)
			if math.Abs(r.Objective-want) > 1e-10 || r.Tried > c.most {
				t.Errorf("got %v after %d cycles, want %v", r.Objective, r.Tried, want)
			}
		})
	}
}

func TestBitsDoNotDependOnThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	grid := must(boxqp.Example("obstacle", 110, 140))
	// The cycles of plain aggregation are slow, so the fallback runs.
	slow := methodWith(operators.Aggregation{Plain: true})
	for l, m := range map[*boxqp.Level]framework.MAGMA{grid: method(), shuffled(grid): method(), shuffled(grid): slow} {
		runtime.GOMAXPROCS(1)
		one := certified(t, l, m)
		runtime.GOMAXPROCS(3)
		if three := certified(t, l, m); !slices.Equal(one.X, three.X) || one.Tried != three.Tried {
			t.Errorf("grid %v: the runs differ", l.Grid)
		}
	}
}

// randomProblem has Q = A'A, often singular, with variables of very different
// scales and all kinds of bounds. It has a minimum, since c + Q y is a sum of terms
// that the bounds stop.
func randomProblem(random *rand.Rand, n int) *boxqp.Level {
	scale, spread := normal(random, n), float64(random.IntN(3))
	for i, v := range scale {
		scale[i] = math.Exp(spread * v)
	}
	var q triplets
	for width, rank := 1+random.IntN(min(n, 3+30*random.IntN(2))), random.IntN(2*n+1); rank > 0; rank-- {
		a, at := normal(random, width), random.Perm(n)[:width]
		for k, i := range at {
			for e, j := range at {
				q.add(i, j, (a[k]*scale[i])*(a[e]*scale[j]))
			}
		}
	}
	y, c, opts := normal(random, n), make([]float64, n), boxqp.Options{Lower: normal(random, n), Upper: make([]float64, n)}
	q.matrix(n).MulVec(c, y)
	for i := range n {
		opts.Upper[i] = opts.Lower[i] + 3*random.Float64()
		switch push := random.Float64() * scale[i]; random.IntN(6) {
		case 0:
			opts.Lower[i], opts.Upper[i] = -inf, inf
		case 1:
			opts.Upper[i], c[i] = inf, c[i]+push
		case 2:
			opts.Lower[i], c[i] = -inf, c[i]-push
		case 3:
			opts.Upper[i] = opts.Lower[i]
		default:
			c[i] += push * random.NormFloat64()
		}
	}
	return must(boxqp.New(q.matrix(n), c, opts))
}

func TestRandomProblemsAreCertified(t *testing.T) {
	for seed := range uint64(200) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 0))
			l := randomProblem(random, 1+random.IntN(10+190*int(seed%2)))
			certified(t, l, method())
		})
	}
}

func TestRealMatrices(t *testing.T) {
	folder := os.Getenv("MAGMA_TESTDATA")
	if folder == "" {
		t.Skip("MAGMA_TESTDATA is not set")
	}
	for _, name := range []string{"1138_bus.mtx", "494_bus.mat", "airfoil.mat:A", "bar.mat:A", "bcsstk13.mtx", "gr_30_30.mtx", "unit_square.mat:A"} {
		t.Run(name, func(t *testing.T) {
			q := must(files.ReadMatrix(t.Context(), filepath.Join(folder, "qp", name), files.Options{})).A
			n, _ := q.Dims()
			v, qv := normal(rand.New(rand.NewPCG(1, 2)), n), make([]float64, n)
			q.MulVec(qv, v)
			for _, l := range []*boxqp.Level{
				must(boxqp.New(q, qv, within(n, 0.5))),
				must(boxqp.New(q, v, boxqp.Options{Lower: make([]float64, n), Upper: linalg.Filled(n, 10)})),
			} {
				x := certified(t, l, method()).X
				if !slices.ContainsFunc(linalg.Sequence(n), func(i int) bool { return !l.Free(x, i) }) {
					t.Error("no bound binds")
				}
			}
		})
	}
}

// BenchmarkSolve includes the hierarchy. Its bytes are all that the problem and
// one solve allocate, garbage included.
func BenchmarkSolve(b *testing.B) {
	allocated := func() float64 {
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		return float64(stats.TotalAlloc)
	}
	run := func(name string, n int, arrange func(*boxqp.Level) *boxqp.Level) func(*testing.B) {
		return func(b *testing.B) {
			start := allocated()
			l := must(boxqp.Example(name, n, n))
			data := allocated() - start
			l = arrange(l)
			var r *framework.Result
			for start = allocated(); b.Loop(); {
				fresh := must(boxqp.New(l.Q, l.C, boxqp.Options{Lower: l.Box.Lower, Upper: l.Box.Upper, Grid: l.Grid}))
				if r = solve(b, fresh, method()); r.Status != framework.Converged {
					b.Fatal(r.Status)
				}
			}
			b.ReportMetric(float64(r.Tried), "cycles")
			b.ReportMetric((data+(allocated()-start)/float64(b.N))/float64(n*n), "B/unknown")
		}
	}
	for _, name := range []string{"torsion", "obstacle", "bearing"} {
		for _, n := range []int{127, 323, 1000, 1023, 2047} {
			b.Run(fmt.Sprintf("%s-%d", name, n), run(name, n, func(l *boxqp.Level) *boxqp.Level { return l }))
		}
	}
	b.Run("shuffled-511", run("torsion", 511, shuffled))
}
