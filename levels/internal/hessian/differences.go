package hessian

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// Differences takes differences of the gradient of a level around a point.
type Differences struct {
	// Evaluations counts those of the level.
	Evaluations int

	level         framework.Level
	x, grad       []float64
	penalty       *terms.Penalty
	size          float64 // of the variables
	moved, change []float64
}

// reach is the length of a difference, as a share of x: about the root of the rounding error.
const reach = 3e-8

// NewDifferences returns Differences for l.
func NewDifferences(l framework.Level) *Differences {
	return &Differences{level: l, moved: framework.NewVector(l), change: framework.NewVector(l)}
}

// Eval is that of the level, counted.
func (d *Differences) Eval(grad, x []float64) float64 {
	d.Evaluations++
	return d.level.Eval(grad, x)
}

// Center keeps x, with the gradient and the penalty there. length is how far x is
// expected to move in its largest entry, which gives the scale where x is 0.
func (d *Differences) Center(x, grad []float64, p *terms.Penalty, length float64) {
	d.x, d.grad, d.penalty = x, grad, p
	d.size = cmp.Or(linalg.MaxNorm(x), length, 1)
}

// Multiply sets dst to the Hessian times v.
func (d *Differences) Multiply(dst, v []float64) {
	if own, ok := d.level.(framework.HessianProduct); ok {
		own.MulHessian(dst, d.x, v)
		d.Evaluations++
		return
	}
	step := reach * d.size / linalg.MaxNorm(v)
	if framework.IsQuadratic(d.level) {
		step /= reach // Any length is exact, and a long one keeps more digits.
	}
	if math.IsInf(step, 0) {
		clear(dst)
		return
	}
	// One side may be outside the domain of f.
	for _, step := range []float64{step, -step, step * reach} {
		floats.AddScaledTo(d.moved, d.x, step, v)
		f := d.Eval(d.change, d.moved)
		floats.SubTo(dst, d.change, d.grad)
		floats.Scale(1/step, dst)
		if linalg.IsFinite(f) {
			return
		}
	}
}

// nudge returns the value to which variable j is moved. It stays within its bounds, and
// so stays where it is if they are equal.
func (d *Differences) nudge(j int) float64 {
	// A variable counts as at least this share of the largest.
	const smallest = 0.1
	s := d.penalty.At(j)
	v := d.x[j]
	step := reach * (math.Abs(v) + smallest*d.size)
	hasMoreRoomBelow := s.Upper-v < v-s.Lower
	if hasMoreRoomBelow && v+step > s.Upper {
		step = -step
	}
	return s.Clamp(v + step)
}

// fill sets the values of p.q, and makes them symmetric.
func (d *Differences) fill(p *pattern) {
	copy(d.moved, d.x)
	for colour := range p.colours {
		for j, own := range p.colour {
			if int(own) == colour {
				d.moved[j] = d.nudge(j)
			}
		}
		d.Eval(d.change, d.moved)
		d.readColumns(p, colour)
	}
	symmetrize(p.q)
}

// readColumns takes those of one colour from d.change, and puts their variables back.
func (d *Differences) readColumns(p *pattern, colour int) {
	const (
		mostBlocks = 16
		grain      = 4096 // variables that are worth a block
	)
	n := len(d.x)
	count := min(mostBlocks, n/grain+1)
	linalg.Parallel(count, linalg.JobFunc(func(b int) {
		for j := b * n / count; j < (b+1)*n/count; j++ {
			if int(p.colour[j]) != colour {
				continue
			}
			rows, values := p.q.Column(j)
			inverse := 1 / (d.moved[j] - d.x[j])
			for k, i := range rows {
				values[k] = (d.change[i] - d.grad[i]) * inverse
			}
			d.moved[j] = d.x[j]
		}
	}))
}

// symmetrize averages each entry with its mirror image. One that is not finite, as in the
// column of a variable that cannot move, takes the other's value or else 0.
func symmetrize(q *linalg.Sparse) {
	next := slices.Clone(q.Ptr[:q.Cols]) // Reading by columns meets each row in order.
	for j := range q.Cols {
		for k := q.Ptr[j]; k < q.Ptr[j+1] && int(q.Index[k]) <= j; k++ {
			i := q.Index[k]
			if int(i) == j {
				next[j] = k + 1
				q.Value[k] = max(0, finiteOr(q.Value[k], 0))
				continue
			}
			own, mirror := q.Value[k], q.Value[next[i]]
			either := finiteOr(own, finiteOr(mirror, 0))
			mean := finiteOr((own+mirror)/2, either)
			q.Value[k], q.Value[next[i]] = mean, mean
			next[i]++
		}
	}
}

func finiteOr(v, otherwise float64) float64 {
	if linalg.IsFinite(v) {
		return v
	}
	return otherwise
}
