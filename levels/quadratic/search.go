package quadratic

import (
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/internal/blocks"
)

// Search implements framework.Searcher. It projects x + d on the box and
// minimises exactly on the segment from x to there. Where the projection has bent
// the direction so much that little of the segment is of use, it tries shorter d.
func (l *Level) Search(x, d []float64) (float64, error) {
	const (
		tries  = 40 // which shorten d far below its rounding errors
		shrink = 4
		// A step is good enough if it uses this share of its segment. Shortening is also
		// over once it leaves under this share of the best gain.
		most = 0.5
	)
	l.scratch()
	var best projectedStep
	scale := 1.0
	for range tries {
		step, clipped := l.tryStep(x, d, scale)
		if step.descends && step.gain > best.gain {
			best = step
		}
		isSettled := best.gain > 0 && (best.length > most || step.gain < most*best.gain)
		if !clipped || isSettled {
			break
		}
		scale /= shrink
	}
	if best.gain == 0 {
		return 0, nil
	}
	l.run(l.movement, arguments{dst: x, d: d, scale: best.scale, length: best.length})
	return best.scale * best.length, nil
}

// projectedStep goes length times the way from x to the projection of x + scale d.
type projectedStep struct {
	scale, length float64
	gain          float64 // the fall of f
	descends      bool
}

// tryStep returns the best step of one scale, and whether the box bent its direction.
func (l *Level) tryStep(x, d []float64, scale float64) (step projectedStep, clipped bool) {
	const farthest = 4 // Without a box, a minimum up to this far along is taken.
	stopped := l.run(l.trial, arguments{x: x, d: d, scale: scale})[0]
	slope, curvature := l.Along(x, l.work)
	step = projectedStep{scale: scale, length: 1, descends: slope < 0}
	isWithin := curvature > -slope
	isNear := l.Box.Lower == nil && curvature > -slope/farthest
	if isWithin || isNear {
		step.length = -slope / curvature
	}
	step.gain = -step.length * (slope + step.length*curvature/2)
	return step, stopped > 0
}

// Difference implements framework.Differ, for points in the box.
func (l *Level) Difference(from, to []float64) (float64, error) {
	move := l.scratch()
	copy(move, to)
	linalg.Axpy(move, -1, from)
	slope, curvature := l.Along(from, move)
	return slope + curvature/2, nil
}

// Along returns the first two derivatives of f(x + t p) at t = 0:
// x'Qp + c'p and p'Qp. Their rounding errors shrink with p.
func (l *Level) Along(x, p []float64) (slope, curvature float64) {
	sums := l.run(l.step, arguments{x: x, d: p})
	return sums[0], sums[1]
}

func (l *Level) stepRows(from, to int) (sums blocks.Sums) {
	var buffer [Chunk]float64
	for ; from < to; from += len(buffer) {
		p := l.args.d[from:min(from+len(buffer), to)]
		qp := buffer[:len(p)]
		clear(qp)
		l.Hessian.AddProduct(qp, l.args.d, from)
		sums[0] += linalg.Dot(qp, l.args.x[from:]) + linalg.Dot(p, l.C[from:])
		sums[1] += linalg.Dot(qp, p)
	}
	return sums
}

// trialRows sets l.work to the way from x to the projection of x + scale d, and
// counts the variables that move and are then stopped by a bound.
func (l *Level) trialRows(from, to int) blocks.Sums {
	p, x, d := l.work[:to], l.args.x[:to], l.args.d[:to]
	scale := l.args.scale
	clipped := 0
	for i := from; i < to; i++ {
		v := x[i] + scale*d[i]
		end := l.Clamp(i, v)
		p[i] = end - x[i]
		if end != v && end != x[i] {
			clipped++
		}
	}
	return blocks.Sums{float64(clipped)}
}

// moveRows goes length times that way. A full step lands on its bounds exactly.
func (l *Level) moveRows(from, to int) (none blocks.Sums) {
	x, d := l.args.dst[:to], l.args.d[:to]
	scale, length := l.args.scale, l.args.length
	for i := from; i < to; i++ {
		end := l.Clamp(i, x[i]+scale*d[i])
		if length != 1 {
			end = l.Clamp(i, x[i]+length*(end-x[i]))
		}
		x[i] = end
	}
	return none
}

// Clamp returns the value nearest v that variable i may have.
func (l *Level) Clamp(i int, v float64) float64 {
	switch {
	case l.Box.Lower == nil:
	case v < l.Box.Lower[i]:
		return l.Box.Lower[i]
	case v > l.Box.Upper[i]:
		return l.Box.Upper[i]
	}
	return v
}
