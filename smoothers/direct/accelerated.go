// Projected gradient steps with momentum, which restarts when it points uphill
// (O'Donoghue and Candes, Found. Comput. Math. 15, 2015), in the metric of the
// absolute row sums. They find a contact set that is scattered all over, as in the
// dual of total variation: the free variables then form small, well-conditioned parts.

package direct

import (
	"context"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/quadratic"
)

const (
	// firstTrial is the number of steps after which they are first judged, since the
	// momentum needs time to build up. Each failure doubles it.
	firstTrial = 256
	// They go on while doubling their number cuts the residual to this share. On an
	// ill-conditioned face it only halves, at best.
	acceleratedFall = 0.35
	// stepRows is the size of a block of work. It is fixed, so that sums do not
	// depend on the number of threads.
	stepRows = 8 * quadratic.Chunk
)

// accelerator is the linalg.Job of one step.
type accelerator struct {
	level *quadratic.Level
	// The step goes from y to x, and leaves the next y in ahead.
	x, y, ahead []float64
	metric      []float64
	age         float64 // steps since the last restart
	momentum    float64
	uphill      []float64 // for each block, the slope along the last move
	// trial is the number of steps that are taken on trust.
	trial  int
	failed bool // on its last run
}

// accelerates reports whether to take such steps: if the face is scattered and they
// have not failed on it, or in turns with conjugate gradients that stall. A small
// problem, or one with a cheap factor, is solved sooner without.
func (d *Solver) accelerates() bool {
	const large = 5000 // variables
	l := d.level
	if l.Box.Lower == nil || l.Dim() <= large || d.factorPays() {
		return false
	}
	if d.stalled {
		return true
	}
	return !d.accelerator.failed && d.isScattered()
}

// isScattered reports whether many free variables are coupled to held ones, and Q is
// far from the diagonally dominant matrices on which conjugate gradients do better.
func (d *Solver) isScattered() bool {
	const (
		many            = 0.1 // as a share of the variables
		farFromDominant = 1.5 // the sum of a row's couplings, over its diagonal
	)
	if float64(d.level.Hessian.Outweighed(farFromDominant)) <= many*float64(len(d.free)) {
		return false
	}
	var free, bordering float64
	for i, isFree := range d.free {
		if !isFree {
			continue
		}
		free++
		near, _ := d.level.Q.Column(i)
		if slices.ContainsFunc(near, func(j int32) bool { return !d.free[j] }) {
			bordering++
		}
	}
	return bordering > many*free
}

// accelerate improves x until the residual reaches the target, or falls too slowly.
func (d *Solver) accelerate(ctx context.Context, x []float64, residual, target float64) {
	const checkEvery = 16 // A check costs as much as a step.
	a := &d.accelerator
	a.start(d.level, x)
	judgeAt := a.trial // the next step at which they are judged
	mark := residual   // at the last such step
	best := residual
	for steps := 1; best > target && ctx.Err() == nil; steps++ {
		a.step()
		if steps%checkEvery != 0 {
			continue
		}
		d.level.ProjectedGradient(d.grad, a.x)
		best = min(best, d.scaledNorm(d.grad))
		if steps < judgeAt {
			continue
		}
		if !(best < acceleratedFall*mark) {
			break
		}
		mark = best
		judgeAt = 2 * steps
	}
	adopted := d.adopt(x, a.x)
	d.stalled = false
	a.failed = !adopted || best > target
	a.trial = judgeAt
	if a.failed {
		a.trial *= 2
	}
}

func (a *accelerator) start(l *quadratic.Level, x []float64) {
	n := len(x)
	a.level = l
	a.trial = max(a.trial, firstTrial)
	a.age = 0
	a.x = append(a.x[:0], x...)
	a.y = append(a.y[:0], x...)
	a.ahead = linalg.Resize(a.ahead, n)
	a.metric = linalg.Resize(a.metric, n)
	a.uphill = linalg.Resize(a.uphill, (n+stepRows-1)/stepRows)
	l.Hessian.RowSums(func(from, to int, sum float64) {
		for i := from; i < to; i++ {
			a.metric[i] = 0
			if sum > 0 {
				a.metric[i] = 1 / sum
			}
		}
	})
}

// step takes one, and restarts the momentum if the move of x ended uphill.
func (a *accelerator) step() {
	a.momentum = a.age / (a.age + 3) // Nesterov's k/(k + 3)
	a.age++
	linalg.Parallel(len(a.uphill), a)
	a.y, a.ahead = a.ahead, a.y
	uphill := 0.0
	for _, v := range a.uphill {
		uphill += v
	}
	if uphill > 0 {
		copy(a.y, a.x)
		a.age = 0
	}
}

// Block implements linalg.Job.
func (a *accelerator) Block(b int) {
	l := a.level
	from := b * stepRows
	grad := a.ahead[from:min(from+stepRows, len(a.x))]
	clear(grad)
	l.Hessian.AddProduct(grad, a.y, from)
	n := len(grad)
	x, y, c, metric := a.x[from:][:n], a.y[from:][:n], l.C[from:][:n], a.metric[from:][:n]
	lower, upper := l.Box.Lower[from:][:n], l.Box.Upper[from:][:n]
	uphill := 0.0
	for k, g := range grad {
		g += c[k]
		next := min(max(y[k]-metric[k]*g, lower[k]), upper[k])
		move := next - x[k]
		uphill += g * move
		x[k] = next
		grad[k] = next + a.momentum*move // Its place in ahead now takes the next y.
	}
	a.uphill[b] = uphill
}
