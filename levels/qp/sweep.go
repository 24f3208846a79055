package qp

import (
	"math"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/qp/internal/blocks"
	"github.com/magma-opt/magma/levels/qp/internal/stencil"
)

// Sweep minimises over each variable in turn, within its bounds, and moves it by
// relaxation times that step, which lowers f for any factor between 0 and 2.
// A backward sweep runs from the last variables to the first.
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
	reach := func(from, to int) (first int) {
		first = from
		for i := from; i < to; i++ {
			if l.Q.Ptr[i] < l.Q.Ptr[i+1] && (i == from || !stencil.Repeats(l.matrix, i)) {
				first = min(first, int(l.Q.Index[l.Q.Ptr[i]]))
			}
		}
		return first
	}
	for b := range count {
		band = max(band, b*size-reach(b*size, min((b+1)*size, l.Dim())))
	}
	if band > size && 4*band <= l.Dim() {
		size, count = band, (l.Dim()+band-1)/band
	}
	s := &sweeper{Level: l, size: size}
	for b := range count {
		first, k := reach(b*size, min((b+1)*size, l.Dim())), 0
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

// Block takes a stretch of variables at a time, first its even and then its odd
// ones. A step then seldom waits for the one just before it, and the stretch is
// still in the cache for its second half.
func (s *sweeper) Block(k int) {
	var buffer [stencil.Chunk]float64
	first := s.colour[k] * s.size
	end := min(first+s.size, s.Dim())
	chunks := (end - first + len(buffer) - 1) / len(buffer)
	for chunk := range chunks {
		if s.backward {
			chunk = chunks - 1 - chunk
		}
		from := first + chunk*len(buffer)
		for limit := min(from+len(buffer), end); from < limit; {
			to, alike := stencil.Stretch(s.matrix, from, limit)
			switch {
			case alike && s.diagonal[from] <= 0 && s.Box.Lower == nil:
			case alike && s.canRelaxAlike(from, &to):
				s.relaxAlike(buffer[:to-from], from)
			default:
				s.relax(from, to, 0)
				s.relax(from, to, 1)
			}
			from = to
		}
	}
}

// start returns the first variable from the given one that is in a half of a sweep.
func (s *sweeper) start(from, half int) int {
	if s.backward {
		half++
	}
	return from + (from+half)&1
}

// canRelaxAlike reports whether each row from the given one is coupled to both its
// neighbours, and cuts the stretch to where there is no other coupling within it.
func (s *sweeper) canRelaxAlike(from int, to *int) bool {
	near, _ := s.Q.Column(from)
	adjacent, length := 0, *to-from
	for _, j := range near {
		if distance := max(int(j)-from, from-int(j)); distance > 1 {
			length = min(length, distance)
		} else {
			adjacent++
		}
	}
	if adjacent < 3 || length < stencil.Shortest || s.diagonal[from] <= 0 {
		return false
	}
	*to = from + length
	return true
}

// relaxAlike sums in far the terms of the gradient that the stretch does not change.
func (s *sweeper) relaxAlike(far []float64, from int) {
	copy(far, s.C[from:])
	var left, right float64
	near, values := s.Q.Column(from)
	for k, j := range near {
		switch int(j) - from {
		case -1:
			left = values[k]
		case 0:
		case 1:
			right = values[k]
		default:
			linalg.Axpy(far, values[k], s.x[j:])
		}
	}
	n, own := len(far), s.diagonal[from]
	before, x, after, step := s.x[from-1:][:n], s.x[from:][:n], s.x[from+1:][:n], s.relaxation/own
	lower, upper := unbounded[0][:n], unbounded[1][:n]
	if s.Box.Lower != nil {
		lower, upper = s.Box.Lower[from:][:n], s.Box.Upper[from:][:n]
	}
	for half := range 2 {
		for k := uint(s.start(from, half) - from); k < uint(n); k += 2 {
			v := x[k] - step*(far[k]+(own*x[k]+(left*before[k]+right*after[k])))
			if v < lower[k] {
				v = lower[k]
			} else if v > upper[k] {
				v = upper[k]
			}
			x[k] = v
		}
	}
}

var unbounded = [2][]float64{linalg.Filled(stencil.Chunk, math.Inf(-1)), linalg.Filled(stencil.Chunk, math.Inf(1))}

func (s *sweeper) relax(from, to, half int) {
	x, ptr, index := s.x, s.Q.Ptr, s.Q.Index
	values, lower, upper := s.Q.Value[:len(index)], s.Box.Lower, s.Box.Upper
	for i := s.start(from, half); i < to; i += 2 {
		own := s.diagonal[i]
		if own <= 0 && lower == nil {
			continue
		}
		g, k, end := s.C[i], ptr[i], ptr[i+1]
		if end-k == len(x) {
			g += linalg.Dot(x, values[k:])
		} else {
			for ; k < end; k++ {
				g += values[k] * x[index[k]]
			}
		}
		switch {
		case lower == nil:
			x[i] -= g * (s.relaxation / own)
		case own > 0:
			// Without a branch, since in an arbitrary order the contact set looks random.
			x[i] = min(max(x[i]-g*(s.relaxation/own), lower[i]), upper[i])
		default: // f is linear in this variable.
			if bound := s.clamp(i, -g*math.Inf(1)); linalg.IsFinite(bound) {
				x[i] = bound
			}
		}
	}
}
