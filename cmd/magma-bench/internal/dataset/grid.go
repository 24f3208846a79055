package dataset

import (
	"math"
	"math/rand/v2"

	"github.com/magma-opt/magma/cmd/magma-bench/internal/verify"
	"github.com/magma-opt/magma/framework/linalg"
)

// The examples are built here from their definitions, apart from problems/boxqp,
// so that checking an answer also checks the problem that magma solved.

// stencil is an energy of 1/2 the weighted squared differences along grid edges.
// The unknowns are the points 1..n each way, and the boundary is 0.
type stencil struct {
	down, across func(i, j int) float64 // weights of the edges to (i+1, j) and (i, j+1)
	point        func(i, j int) (c, lower, upper float64)
}

func example(name string, n int) stencil {
	h := 1 / float64(n+1)
	switch name {
	case "torsion":
		one := func(int, int) float64 { return 1 }
		return stencil{one, one, func(i, j int) (c, lower, upper float64) {
			distance := h * float64(min(i, j, n+1-i, n+1-j))
			return -5 * h * h, -distance, distance
		}}
	case "obstacle":
		edge := func(k, _ int) float64 {
			if k == 0 || k == n {
				return 0.5
			}
			return 1
		}
		return stencil{edge, func(i, j int) float64 { return edge(j, i) }, func(i, j int) (c, lower, upper float64) {
			s := math.Sin(9.2*float64(i)*h) * math.Sin(9.3*float64(j)*h)
			return -h * h, s * s * s, s*s + 0.02
		}}
	}
	a, b, w := 2*math.Pi*h, 20*h, make([]float64, n+2)
	for i := range w {
		w[i] = math.Pow(1+0.1*math.Cos(float64(i)*a), 3)
	}
	return stencil{
		func(i, _ int) float64 { return b / a * (w[i] + w[i+1]) / 2 },
		func(i, _ int) float64 { return a / b * (w[i-1] + 4*w[i] + w[i+1]) / 6 },
		func(i, _ int) (c, lower, upper float64) { return -0.1 * a * b * math.Sin(float64(i)*a), 0, math.Inf(1) },
	}
}

// Grid returns the example "torsion", "obstacle" or "bearing" on n x n points.
func Grid(name string, n int) verify.BoxQP { return example(name, n).problem(n) }

func (s stencil) problem(n int) verify.BoxQP {
	q := &linalg.Sparse{Rows: n * n, Cols: n * n, Ptr: []int{0}, Index: make([]int32, 0, 5*n*n), Value: make([]float64, 0, 5*n*n)}
	p := boxed(q)
	add := func(i, j int, v float64) {
		if min(i, j) >= 1 && max(i, j) <= n {
			q.Index, q.Value = append(q.Index, int32((i-1)*n+j-1)), append(q.Value, v)
		}
	}
	for k := range n * n {
		i, j := k/n+1, k%n+1
		up, left, right, down := s.down(i-1, j), s.across(i, j-1), s.across(i, j), s.down(i, j)
		add(i-1, j, -up)
		add(i, j-1, -left)
		add(i, j, up+left+right+down)
		add(i, j+1, -right)
		add(i+1, j, -down)
		q.Ptr = append(q.Ptr, len(q.Value))
		p.C[k], p.Lower[k], p.Upper[k] = s.point(i, j)
	}
	return p
}

func boxed(q *linalg.Sparse) verify.BoxQP {
	return verify.BoxQP{Q: q, C: make([]float64, q.Cols), Lower: make([]float64, q.Cols), Upper: make([]float64, q.Cols)}
}

// Shuffle returns p with its unknowns in a random order.
func Shuffle(p verify.BoxQP, seed uint64) verify.BoxQP {
	n := len(p.C)
	to := rand.New(rand.NewPCG(seed, 0)).Perm(n)
	var rows, cols []int32
	for j := range n {
		index, _ := p.Q.Column(j)
		for _, i := range index {
			rows, cols = append(rows, int32(to[i])), append(cols, int32(to[j]))
		}
	}
	shuffled := boxed(linalg.FromTriplets(n, n, rows, cols, p.Q.Value))
	for j, k := range to {
		shuffled.C[k], shuffled.Lower[k], shuffled.Upper[k] = p.C[j], p.Lower[j], p.Upper[j]
	}
	return shuffled
}

// Snap moves the entries of x that are within rounding of a bound onto it, since
// two evaluations of a bound's formula need not agree in the last bits.
func Snap(x []float64, p verify.BoxQP) {
	for i := range min(len(x), len(p.C)) {
		for _, bound := range [...]float64{p.Lower[i], p.Upper[i]} {
			if math.Abs(x[i]-bound) < 1e-14 {
				x[i] = bound
			}
		}
	}
}
