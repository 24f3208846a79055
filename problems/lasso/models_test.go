package lasso_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/problems/lasso"
)

var draws = flag.Int("draws", 400, "problems in each property test")

// model is a problem as the manual defines it, in the user's units and with gonum alone.
type model struct {
	a      *mat.Dense
	stored linalg.Matrix
	b      []float64
	lasso.Options
}

func (p model) String() string {
	m, n := p.a.Dims()
	s := p.Shape
	return fmt.Sprintf("%d x %d %T, %T, lambda %.3g, intercept %v, standardize %v, weights %v, ridge %v, factors %v, groups %d, positive %v",
		m, n, p.stored, p.Loss, p.Lambda, p.Intercept, p.Standardize, s.Weights != nil, s.Ridge, s.Factors != nil, len(s.Groups), s.Positive)
}

// rowLoss returns the loss and its slope.
func (p model) rowLoss(z, b float64) (value, slope float64) {
	switch loss := p.Loss.(type) {
	case linear.Logistic:
		b = 2*b - 1
		return max(-b*z, 0) + math.Log1p(math.Exp(-math.Abs(z))), -b / (1 + math.Exp(b*z))
	case linear.Poisson:
		return math.Exp(z) - b*z, math.Exp(z) - b
	case linear.Huber:
		if r := math.Abs(z - b); r > loss.Width {
			return loss.Width * (r - loss.Width/2), math.Copysign(loss.Width, z-b)
		}
	}
	return (z - b) * (z - b) / 2, z - b
}

// groups lists every column in one.
func (p model) groups() [][]int {
	groups := slices.Clone(p.Shape.Groups)
	for j := range p.a.RawMatrix().Cols {
		if !slices.ContainsFunc(p.Shape.Groups, func(g []int) bool { return slices.Contains(g, j) }) {
			groups = append(groups, []int{j})
		}
	}
	return groups
}

// check returns the objective, and the worst violation of the optimality conditions
// relative to the terms of the gradient.
func (p model) check(x []float64, intercept float64) (objective, violation float64) {
	rows, _ := p.a.Dims()
	slopes, size := make([]float64, rows), make([]float64, rows)
	for i := range slopes {
		if w := p.Shape.Weights; w == nil || w[i] > 0 {
			value, slope := p.rowLoss(floats.Dot(p.a.RawRowView(i), x)+intercept, p.b[i])
			_, first := p.rowLoss(0, p.b[i])
			weight := 1.0
			if w != nil {
				weight = w[i]
			}
			objective, slopes[i], size[i] = objective+weight*value, weight*slope, weight*(math.Abs(slope)+1e-2*math.Abs(first))
		}
	}
	if p.Intercept {
		violation = math.Abs(floats.Sum(slopes)) / floats.Sum(size)
	}
	for _, group := range p.groups() {
		weight := p.Lambda
		if p.Shape.Factors != nil {
			weight *= p.Shape.Factors[group[0]]
		}
		l1, l2 := weight*(1-p.Shape.Ridge)*math.Sqrt(float64(len(group))), weight*p.Shape.Ridge
		var u, g []float64
		terms := l1
		for _, j := range group {
			column, spread := mat.Col(nil, j, p.a), 1.0
			if sd := stat.PopStdDev(column, p.Shape.Weights); p.Standardize && sd > 1e-12 {
				spread = sd
			} else if (p.Standardize || p.Intercept) && !(sd > 1e-12) {
				continue
			}
			u, g = append(u, x[j]*spread), append(g, floats.Dot(column, slopes)/spread+l2*x[j]*spread)
			terms += floats.Norm(column, 2) * floats.Norm(size, 2) / spread
		}
		norm := floats.Norm(u, 2)
		objective += l1*norm + l2*norm*norm/2
		for k := range g {
			if norm > 0 {
				g[k] += l1 * u[k] / norm
			}
			if p.Shape.Positive && u[k] <= 0 {
				g[k] = min(g[k], 0) + u[k]*1e300
			}
		}
		miss := floats.Norm(g, 2)
		if norm == 0 {
			miss -= l1
		}
		if miss > 0 {
			violation = max(violation, miss/terms)
		}
	}
	return objective, violation
}

// drawModel mixes every option at random.
func drawModel(rng *rand.Rand) model {
	m, n := 4+rng.IntN(80), 1+rng.IntN(150)
	unpenalised := rng.IntN(6) == 0
	if unpenalised && rng.IntN(3) > 0 {
		n = 1 + rng.IntN(m/4)
	}
	data, b := correlated(rng, m, n, []float64{0, 0.5, 0.95}[rng.IntN(3)])
	maybe := func() bool { return rng.IntN(3) == 0 }
	holes := maybe()
	for k := 0; holes && k < len(data); k++ {
		data[k] *= float64(rng.IntN(4) / 3)
	}
	p := model{stored: linalg.NewDense(m, n, data, linalg.ColMajor), b: b, Options: lasso.Options{Shape: new(lasso.Shape)}}
	p.a = mat.DenseCopyOf(p.stored)
	switch {
	case holes:
		p.stored = sparse(p.stored)
	case maybe():
		p.stored = rows(m, n, p.a.RawMatrix().Data...)
	case maybe():
		p.stored = linalg.FromProducts(struct{ linalg.Products }{p.stored})
	}
	p.Intercept, p.Standardize, p.Shape.Positive = rng.IntN(2) == 0, maybe(), maybe()
	p.drawLoss(rng)
	if maybe() {
		p.Shape.Weights = linalg.Filled(m, 1)
		for i := 3; i < m; i++ {
			p.Shape.Weights[i] = float64(rng.IntN(4)) * math.Exp(rng.NormFloat64())
		}
	}
	if maybe() {
		p.Shape.Ridge = []float64{0.01, 0.5, 0.99}[rng.IntN(3)]
	}
	if maybe() {
		for order := rng.Perm(n); len(order) > 0; {
			size := min(len(order), 1+rng.IntN(6))
			p.Shape.Groups, order = append(p.Shape.Groups, order[:size]), order[size:]
		}
	}
	if maybe() {
		p.Shape.Factors = make([]float64, n)
		for k, group := range p.groups() {
			factor := math.Exp(rng.NormFloat64())
			for _, j := range group {
				if k != 1 || m < 30 {
					p.Shape.Factors[j] = factor
				}
			}
		}
	}
	if !unpenalised {
		p.Lambda = math.Pow(10, -3*rng.Float64())
	}
	return p
}

func (p *model) drawLoss(rng *rand.Rand) {
	p.Loss = []linear.Loss{linear.Squares{}, linear.Logistic{}, linear.Poisson{}, linear.Huber{Width: math.Pow(10, 1-3*rng.Float64())}}[rng.IntN(4)]
	for i, v := range p.b {
		switch p.Loss.(type) {
		case linear.Logistic:
			p.b[i] = float64(min(1, i))
			if i > 1 && v+2*rng.NormFloat64() < 0 {
				p.b[i] = 0
			}
		case linear.Poisson:
			p.b[i] = math.Floor(3*math.Exp(v/2)*rng.Float64()) + float64(max(0, 1-i))
		}
	}
}

func TestEveryCombinationMeetsItsOptimalityConditions(t *testing.T) {
	unsolved := 0
	for seed := range uint64(*draws) {
		p := drawModel(rand.New(rand.NewPCG(seed, 7)))
		l, err := lasso.New(p.stored, p.b, p.Options)
		_, mayBeUnbounded := p.Loss.(linear.Logistic)
		if status, _ := framework.StatusOf(err); status == framework.Unbounded && mayBeUnbounded {
			continue
		}
		if err != nil {
			t.Fatalf("seed %d, %v: %v", seed, p, err)
		}
		p.Lambda *= l.MaxLambda()
		if err := l.SetLambda(p.Lambda); err != nil {
			t.Fatal(err)
		}
		r, err := framework.Solve(t.Context(), l, usual, framework.Settings{Tolerance: 1e-8, MaxIterations: 5000})
		if err != nil {
			t.Fatal(err)
		}
		objective, violation := p.check(l.Coefficients(r.X))
		switch {
		case r.Status == framework.Unbounded && mayBeUnbounded && (p.Lambda == 0 || slices.Contains(p.Shape.Factors, 0)):
		case r.Status != framework.Converged:
			unsolved++
			t.Logf("seed %d, %v: %s after %d cycles at %+v, violation %.2g (%v)", seed, p, r.Status, r.Tried, r.Assessment, violation, r.Cause)
		case violation > 3e-3 || math.Abs(objective-r.Objective) > 1e-8*(1+math.Abs(objective)):
			t.Errorf("seed %d, %v: the violation is %.2g, and the objective %v for %v", seed, p, violation, r.Objective, objective)
		}
	}
	if 1000*unsolved >= *draws {
		t.Errorf("%d of %d are unsolved", unsolved, *draws)
	}
}
