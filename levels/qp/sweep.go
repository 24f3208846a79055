package qp

import (
	"math"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/internal/blocks"
)

// Sweep minimises over each variable in turn, within its bounds, and moves it by
// relaxation times that step, which lowers f for any factor between 0 and 2.
// The order of a backward sweep is the reverse of a forward one's.
func (l *Level) Sweep(x []float64, relaxation float64, backward bool) {
	if l.sweeper == nil {
		l.sweeper = newSweeper(l)
	}
	s := l.sweeper
	s.x, s.relaxation, s.backward = x, relaxation, backward
	for k := range s.colours {
		if backward {
			k = len(s.colours) - 1 - k
		}
		s.colour = s.colours[k]
		linalg.Parallel(len(s.colour), s)
	}
	s.x = nil
}

// sweeper cuts the variables into blocks, and colours them so that blocks of one
// colour are not coupled. Sweeping those at the same time is then the same as
// sweeping one after another.
type sweeper struct {
	*Level
	size    int
	colours [][]int

	colour     []int
	x          []float64
	relaxation float64
	backward   bool
}

func newSweeper(l *Level) *sweeper {
	count, size := blocks.Split(l.Q)
	// Blocks wider than the band need only two colours.
	band := 0
	for i := range l.Dim() {
		if near, _ := l.Q.Column(i); len(near) > 0 {
			band = max(band, i-int(near[0]))
		}
	}
	if band > size && 4*band <= l.Dim() {
		size, count = band, (l.Dim()+band-1)/band
	}
	s := &sweeper{Level: l, size: size}
	for b := range count {
		first := b * size
		for i := b * size; i < min((b+1)*size, l.Dim()); i++ {
			if near, _ := l.Q.Column(i); len(near) > 0 {
				first = min(first, int(near[0]))
			}
		}
		k := 0
		for ; k < len(s.colours); k++ {
			if latest := s.colours[k][len(s.colours[k])-1]; first >= (latest+1)*size {
				break
			}
		}
		if k == len(s.colours) {
			s.colours = append(s.colours, nil)
		}
		s.colours[k] = append(s.colours[k], b)
	}
	return s
}

// Block takes a run of variables at a time, first its even and then its odd
// ones. A step then seldom waits for the one just before it, and the run is still
// in the cache for its second half.
func (s *sweeper) Block(k int) {
	const run = 512
	from := s.colour[k] * s.size
	to := min(from+s.size, s.Dim())
	if !s.backward {
		for start := from; start < to; start += run {
			n := min(run, to-start)
			s.relax(start, (n+1)/2, 2)
			s.relax(start+1, n/2, 2)
		}
		return
	}
	for start := from + (to-from-1)/run*run; start >= from; start -= run {
		n := min(run, to-start)
		s.relax(start+n/2*2-1, n/2, -2)
		s.relax(start+(n-1)/2*2, (n+1)/2, -2)
	}
}

func (s *sweeper) relax(i, count, stride int) {
	l, x, relaxation := s.Level, s.x, s.relaxation
	q, c, diagonal := l.Q, l.C[:len(x)], l.Diagonal[:len(x)]
	for ; count > 0; i, count = i+stride, count-1 {
		if diagonal[i] <= 0 {
			l.slide(x, i)
		} else if near, values := q.Column(i); len(near) == len(x) {
			x[i] = l.clamp(i, x[i]-(c[i]+linalg.Dot(values, x))*(relaxation/diagonal[i]))
		} else {
			x[i] = l.clamp(i, x[i]-(c[i]+blocks.Dot(near, values, x))*(relaxation/diagonal[i]))
		}
	}
}

// slide minimises over a variable in which f is linear, if a bound allows that.
func (l *Level) slide(x []float64, i int) {
	if l.Box.Lower == nil {
		return
	}
	near, values := l.Q.Column(i)
	if g := l.C[i] + blocks.Dot(near, values, x); g != 0 {
		if end := l.clamp(i, math.Copysign(math.Inf(1), -g)); !math.IsInf(end, 0) {
			x[i] = end
		}
	}
}
