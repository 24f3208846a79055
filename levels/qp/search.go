package qp

import (
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/internal/blocks"
)

// Search implements framework.Searcher. It projects x + d on the box and
// minimises exactly on the segment from x to there. Where the projection has bent
// the direction so much that little of the segment is of use, it tries shorter d.
func (l *Level) Search(x, d []float64) (float64, error) {
	const tries, shrink = 40, 4
	l.work = linalg.Resize(l.work, len(x))
	var best struct{ scale, length, gain float64 }
	scale := 1.0
	for try := 1; ; try++ {
		clipped := l.run(l.trial, arguments{dst: l.work, x: x, d: d, length: scale})[0] > 0
		slope, curvature := l.along(x, l.work)
		length := 1.0
		if curvature > -slope || l.Box.Lower == nil && curvature > -slope/4 {
			length = -slope / curvature
		}
		gain := -length * (slope + length*curvature/2)
		if slope < 0 && gain > best.gain {
			best.scale, best.length, best.gain = scale, length, gain
		}
		if !clipped || try == tries || best.gain > 0 && (best.length > 0.5 || gain < best.gain/2) {
			break
		}
		scale /= shrink
	}
	if best.gain == 0 {
		return 0, nil
	}
	if best.scale != scale {
		l.run(l.trial, arguments{dst: l.work, x: x, d: d, length: best.scale})
	}
	l.run(l.movement, arguments{dst: x, x: l.work, length: best.length})
	return best.scale * best.length, nil
}

// Difference implements framework.Differ, for points in the box.
func (l *Level) Difference(from, to []float64) (float64, error) {
	slope, curvature := l.along(from, to)
	return slope + curvature/2, nil
}

// along returns the first two derivatives of f(x + t (y - x)) at t = 0.
func (l *Level) along(x, y []float64) (slope, curvature float64) {
	sums := l.run(l.step, arguments{x: x, d: y})
	return sums[0], sums[1]
}

func (l *Level) stepRows(from, to int) blocks.Sums {
	x, q := l.args.x, l.Q
	y := l.args.d[:len(x)]
	var slope, curvature float64
	for i := from; i < to; i++ {
		if d := y[i] - x[i]; d != 0 {
			near, values := q.Column(i)
			g, change := l.C[i], 0.0
			for k, j := range near {
				g, change = g+values[k]*x[j], change+values[k]*(y[j]-x[j])
			}
			slope, curvature = slope+d*g, curvature+d*change
		}
	}
	return blocks.Sums{slope, curvature}
}

// trialRows sets dst to the projection of x + length d, and counts the variables
// that move and are then stopped by a bound.
func (l *Level) trialRows(from, to int) blocks.Sums {
	dst, x, d, length := l.args.dst, l.args.x, l.args.d, l.args.length
	clipped := 0
	for i := from; i < to; i++ {
		v := x[i] + length*d[i]
		if dst[i] = l.clamp(i, v); dst[i] != v && dst[i] != x[i] {
			clipped++
		}
	}
	return blocks.Sums{float64(clipped)}
}

// moveRows moves dst by length times the way to x. Measuring from x makes a full
// step land on its bounds exactly.
func (l *Level) moveRows(from, to int) (none blocks.Sums) {
	dst, x, length := l.args.dst, l.args.x, l.args.length
	for i := from; i < to; i++ {
		if length < 0.5 {
			dst[i] = l.clamp(i, dst[i]+length*(x[i]-dst[i]))
		} else {
			dst[i] = l.clamp(i, x[i]+(length-1)*(x[i]-dst[i]))
		}
	}
	return none
}

func (l *Level) clamp(i int, v float64) float64 {
	switch {
	case l.Box.Lower == nil:
	case v < l.Box.Lower[i]:
		return l.Box.Lower[i]
	case v > l.Box.Upper[i]:
		return l.Box.Upper[i]
	}
	return v
}
