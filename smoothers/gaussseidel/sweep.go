// Projected Gauss-Seidel minimises a convex quadratic on a box over one variable
// at a time (Cryer, SIAM J. Control 9, 1971). It removes rough error in a few
// sweeps, and moves variables on and off their bounds.

package gaussseidel

import (
	"math"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/quadratic"
)

// Sweeper sweeps one level, on several threads if its matrix is banded.
type Sweeper struct{ sweeper sweeper }

// New returns the sweeper of l.
func New(l *quadratic.Level) *Sweeper {
	return &Sweeper{sweeper: sweeper{Level: l, blocks: l.Colouring()}}
}

// Sweep minimises over each variable in turn, within its bounds, and moves it by
// relaxation times that step, which lowers f for any factor between 0 and 2.
// A backward sweep runs from the last variables to the first.
func (w *Sweeper) Sweep(x []float64, relaxation float64, backward bool) {
	s := &w.sweeper
	colours := s.blocks.Colours
	s.x, s.relaxation, s.backward = x, relaxation, backward
	for k := range colours {
		if backward {
			k = len(colours) - 1 - k
		}
		s.colour = colours[k]
		linalg.Parallel(len(s.colour), s)
	}
	s.x = nil
}

// sweeper is the linalg.Job of sweeping the blocks of one colour.
type sweeper struct {
	*quadratic.Level
	blocks *quadratic.Colouring

	colour     []int
	x          []float64
	relaxation float64
	backward   bool
}

// Block takes a stretch of variables at a time, first its even and then its odd
// ones. A step then seldom waits for the one just before it, and the stretch is
// still in the cache for its second half.
func (s *sweeper) Block(k int) {
	var buffer [quadratic.Chunk]float64
	first := s.colour[k] * s.blocks.Size
	end := min(first+s.blocks.Size, s.Dim())
	chunks := (end - first + len(buffer) - 1) / len(buffer)
	for chunk := range chunks {
		if s.backward {
			chunk = chunks - 1 - chunk
		}
		from := first + chunk*len(buffer)
		limit := min(from+len(buffer), end)
		for from < limit {
			from = s.relaxStretch(buffer[:], from, limit)
		}
	}
}

// relaxStretch takes one stretch of rows from the given one, and returns its end.
func (s *sweeper) relaxStretch(buffer []float64, from, limit int) (to int) {
	to, alike := s.Hessian.Stretch(from, limit)
	if alike && s.Hessian.Diagonal[from] <= 0 && s.Box.Lower == nil {
		return to // These variables have no minimum, as on a truncated part of a coarse level.
	}
	if alike {
		length := s.lineLength(from, to)
		if length >= quadratic.ShortestStretch {
			s.relaxAlike(buffer[:length], from)
			return from + length
		}
	}
	s.relax(from, to, 0)
	s.relax(from, to, 1)
	return to
}

// start returns the first variable from the given one that is in a half of a sweep.
func (s *sweeper) start(from, half int) int {
	if s.backward {
		half++
	}
	offset := (from + half) & 1
	return from + offset
}

// lineLength returns how many rows of a stretch that are all alike form a line: each is
// coupled to both its neighbours, and to no other variable within it.
func (s *sweeper) lineLength(from, to int) int {
	const tridiagonal = 3 // entries of a row
	near, _ := s.Q.Column(from)
	length := to - from
	adjacent := 0
	for _, j := range near {
		distance := max(int(j)-from, from-int(j))
		if distance > 1 {
			length = min(length, distance)
		} else {
			adjacent++
		}
	}
	if adjacent < tridiagonal || s.Hessian.Diagonal[from] <= 0 {
		return 0
	}
	return length
}

// relaxAlike sweeps such a line. It sums in far the terms of the gradient that the line does not change.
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
	own := s.Hessian.Diagonal[from]
	step := s.relaxation / own
	n := len(far)
	before, x, after := s.x[from-1:][:n], s.x[from:][:n], s.x[from+1:][:n]
	lower, upper := noLower[:n], noUpper[:n]
	if s.Box.Lower != nil {
		lower, upper = s.Box.Lower[from:][:n], s.Box.Upper[from:][:n]
	}
	for half := range 2 {
		// An unsigned index spares the checks of bounds.
		for k := uint(s.start(from, half) - from); k < uint(n); k += 2 {
			neighbours := left*before[k] + right*after[k]
			slope := far[k] + (own*x[k] + neighbours)
			v := x[k] - step*slope
			if v < lower[k] {
				v = lower[k]
			} else if v > upper[k] {
				v = upper[k]
			}
			x[k] = v
		}
	}
}

// These stand in for the bounds of a level that has none.
var (
	noLower = linalg.Filled(quadratic.Chunk, math.Inf(-1))
	noUpper = linalg.Filled(quadratic.Chunk, math.Inf(1))
)

// relax sweeps every other variable of any rows.
func (s *sweeper) relax(from, to, half int) {
	x, diagonal := s.x, s.Hessian.Diagonal
	ptr, index := s.Q.Ptr, s.Q.Index
	values := s.Q.Value[:len(index)]
	lower, upper := s.Box.Lower, s.Box.Upper
	for i := s.start(from, half); i < to; i += 2 {
		own := diagonal[i]
		if own <= 0 && lower == nil {
			continue
		}
		g := s.C[i]
		k, end := ptr[i], ptr[i+1]
		if end-k >= quadratic.LongRow {
			g += s.Hessian.RowProduct(i, x)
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
			bound := s.Clamp(i, -g*math.Inf(1))
			if linalg.IsFinite(bound) {
				x[i] = bound
			}
		}
	}
}
