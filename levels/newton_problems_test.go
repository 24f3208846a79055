package levels_test

import (
	"math"
	"math/rand/v2"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// scalar is a convex function of one variable, with its two derivatives.
type scalar func(v float64) (value, slope, curvature float64)

// network sums a function of the difference along each edge and one of each node, less a
// load. An edge that ends at -1 is tied to 0.
type network struct {
	edges          [][2]int
	onEdge, onNode scalar
	load           []float64
	term           terms.Penalty
	structure      framework.Structure
}

func (p *network) Dim() int                                     { return len(p.load) }
func (p *network) Term() framework.Term                         { return p.term }
func (p *network) Structure(framework.Uses) framework.Structure { return p.structure }

func (p *network) difference(e [2]int, x []float64) float64 {
	if e[1] < 0 {
		return x[e[0]]
	}
	return x[e[0]] - x[e[1]]
}

func (p *network) Eval(grad, x []float64) (f float64) {
	if grad == nil {
		grad = make([]float64, len(x))
	}
	for j, v := range x {
		value, slope, _ := p.onNode(v)
		f, grad[j] = f+value-p.load[j]*v, slope-p.load[j]
	}
	for _, e := range p.edges {
		value, slope, _ := p.onEdge(p.difference(e, x))
		f += value
		if grad[e[0]] += slope; e[1] >= 0 {
			grad[e[1]] -= slope
		}
	}
	return f
}

func (p *network) hessian(x []float64) *linalg.Sparse {
	var rows, cols []int32
	var values []float64
	add := func(i, j int, v float64) {
		if i >= 0 && j >= 0 {
			rows, cols, values = append(rows, int32(i)), append(cols, int32(j)), append(values, v)
		}
	}
	for j, v := range x {
		_, _, curvature := p.onNode(v)
		add(j, j, curvature)
	}
	for _, e := range p.edges {
		_, _, curvature := p.onEdge(p.difference(e, x))
		add(e[0], e[0], curvature)
		add(e[1], e[1], curvature)
		add(e[0], e[1], -curvature)
		add(e[1], e[0], -curvature)
	}
	return linalg.FromTriplets(len(x), len(x), rows, cols, values)
}

// withHessian supplies the matrix.
type withHessian struct{ *network }

func (p withHessian) Hessian(x []float64) *linalg.Sparse { return p.hessian(x) }

// nonlinearDiffusion discretises the integral of |Du|^2/2 + |Du|^4/4 + cosh u - load u on the
// unit square or cube, with a load that changes sign. It also returns the volume of a cell.
func nonlinearDiffusion(side, dimensions int) (p *network, volume float64) {
	h := 1 / float64(side+1)
	volume = math.Pow(h, float64(dimensions))
	p = &network{
		onEdge: func(d float64) (float64, float64, float64) {
			s := d / h
			return volume * (s*s/2 + s*s*s*s/4), volume * (s + s*s*s) / h, volume * (1 + 3*s*s) / (h * h)
		},
		onNode: func(v float64) (float64, float64, float64) {
			return volume * math.Cosh(v), volume * math.Sinh(v), volume * math.Cosh(v)
		},
	}
	n := 1
	for range dimensions {
		n, p.structure.Grid = n*side, append(p.structure.Grid, side)
	}
	p.structure.Size = n
	for j := range n {
		load := 300 * volume
		for stride := 1; stride < n; stride *= side {
			at := j / stride % side
			load *= math.Sin(5 * float64(at+1) * h)
			if at > 0 {
				p.edges = append(p.edges, [2]int{j, j - stride})
			}
			if at == 0 || at == side-1 {
				p.edges = append(p.edges, [2]int{j, -1})
			}
		}
		p.load = append(p.load, load)
	}
	return p, volume
}

func betweenBounds(side int) *network {
	p, _ := nonlinearDiffusion(side, 2)
	p.term = terms.Penalty{Lower: terms.Each{-0.3}, Upper: terms.Each{0.5}}
	return p
}

func cubeWithL1(side int) *network {
	p, volume := nonlinearDiffusion(side, 3)
	p.term = terms.Penalty{L1: terms.Each{60 * volume}}
	return p
}

// shuffled renumbers the nodes of p, which then declares its graph and no grid.
func shuffled(p *network) *network {
	order, load := rand.New(rand.NewPCG(3, 3)).Perm(p.Dim()), make([]float64, p.Dim())
	for j, v := range p.load {
		load[order[j]] = v
	}
	for k, e := range p.edges {
		if p.edges[k][0] = order[e[0]]; e[1] >= 0 {
			p.edges[k][1] = order[e[1]]
		}
	}
	p.load, p.structure = load, framework.Structure{Size: len(load), Graph: p.hessian(load)}
	return p
}

// regression is a sum of losses of Ax that declares nothing, unless it is given a grid.
type regression struct {
	a    linalg.Matrix
	loss func(i int, z float64) (value, slope float64)
	term terms.Penalty
	grid []int
}

func (p *regression) Term() framework.Term { return p.term }

func (p *regression) Dim() int {
	_, n := p.a.Dims()
	return n
}

func (p *regression) Structure(framework.Uses) framework.Structure {
	return framework.Structure{Size: p.Dim(), Grid: p.grid}
}

func (p *regression) Eval(grad, x []float64) (f float64) {
	rows, _ := p.a.Dims()
	z := make([]float64, rows)
	p.a.MulVec(z, x)
	for i := range z {
		value, slope := p.loss(i, z[i])
		f, z[i] = f+value, slope
	}
	if grad != nil {
		p.a.MulTransVec(grad, z)
	}
	return f
}

// oneFactor returns a regression on correlated columns, at a hundredth of the largest
// lambda. The loss is given a noisy combination of the first few columns.
func oneFactor(rows, cols int, loss func(z, signal float64) (value, slope float64)) *regression {
	random := rand.New(rand.NewPCG(4, 4))
	data, signal := make([]float64, rows*cols), make([]float64, rows)
	for i := range rows {
		row, common := data[i*cols:][:cols], random.NormFloat64()
		for j := range row {
			row[j] = 2*common + random.NormFloat64()
		}
		signal[i] = row[0] - row[1] + row[2] - row[3] + random.NormFloat64()
	}
	p := &regression{a: linalg.NewDense(rows, cols, data, linalg.RowMajor)}
	p.loss = func(i int, z float64) (float64, float64) { return loss(z, signal[i]) }
	p.setPenalty(0.01)
	return p
}

// setPenalty takes a share of the least lambda that leaves x at 0.
func (p *regression) setPenalty(ratio float64) {
	grad := make([]float64, p.Dim())
	p.Eval(grad, make([]float64, p.Dim()))
	p.term.L1 = terms.Each{ratio * linalg.MaxNorm(grad)}
}

func logisticLoss(z, signal float64) (value, slope float64) {
	label := math.Copysign(1, signal)
	return max(0, -label*z) + math.Log1p(math.Exp(-math.Abs(z))), -label / (1 + math.Exp(label*z))
}

func poissonLoss(z, signal float64) (value, slope float64) {
	count := math.Round(math.Exp(signal / 2))
	return math.Exp(z) - count*z, math.Exp(z) - count
}

// blurredSpikes declares a line, on which its Hessian couples points that are far apart.
func blurredSpikes(n int) *regression {
	data, spikes, seen := make([]float64, n*n), make([]float64, n), make([]float64, n)
	for k := range data {
		distance := float64(k/n - k%n)
		data[k] = 1 / (1 + distance*distance/4)
	}
	for j := 7; j < n; j += 23 {
		spikes[j] = float64(1 + j%3)
	}
	p := &regression{a: linalg.NewDense(n, n, data, linalg.RowMajor), grid: []int{n}}
	p.a.MulVec(seen, spikes)
	p.loss = func(i int, z float64) (float64, float64) { return (z - seen[i]) * (z - seen[i]) / 2, z - seen[i] }
	p.term = terms.Penalty{L1: terms.Each{0.05}, Lower: terms.Each{0}}
	return p
}

// blurredCounts is the likelihood of counts under a short blur. It is steep at x = 0.
func blurredCounts(n int) *regression {
	data, counts := make([]float64, n*n), make([]float64, n)
	for i := range n {
		for j := max(0, i-1); j <= min(n-1, i+1); j++ {
			data[i*n+j] = math.Exp(-2 * float64((i-j)*(i-j)))
		}
		counts[i] = math.Round(max(0, 40*math.Sin(float64(i)/9)+float64(i%7)))
	}
	return &regression{
		a: linalg.NewDense(n, n, data, linalg.RowMajor), grid: []int{n}, term: terms.Penalty{Lower: terms.Each{0}},
		loss: func(i int, z float64) (float64, float64) {
			mean := z + 1e-6
			return mean - counts[i]*math.Log(mean), 1 - counts[i]/mean
		},
	}
}
