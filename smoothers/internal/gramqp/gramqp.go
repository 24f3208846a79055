package gramqp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// Solver holds a Gram matrix and the factor of its active part. The zero value is empty.
type Solver struct {
	// Gram is symmetric. The caller fills it, after Keep.
	Gram   [][]float64
	factor linalg.Cholesky

	scalars []terms.Scalar // during Solve

	queue         []ranked
	batch, marks  []int
	value, h      []float64 // x and the gradient of the face, in the factor's order
	step, product []float64 // a direction there, and the Gram matrix times it
	stop          []float64 // where a variable that the direction takes to a kink meets it
}

// ranked is a variable or a position, with the key that it is sorted by.
type ranked struct {
	key float64
	at  int
}

func (s *Solver) sortQueue() {
	slices.SortFunc(s.queue, func(a, b ranked) int { return cmp.Compare(a.key, b.key) })
}

// Refactor forgets the factor, as it must when an entry of the Gram matrix changes.
func (s *Solver) Refactor() { s.factor.Reset() }

// IsExact reports whether the last solution is unspoilt by the ridge of the factor.
func (s *Solver) IsExact() bool {
	const margin = 1e8 // The ridge then changes only the last half of the digits.
	return s.factor.LeastPivot(s.Gram) > margin*linalg.Ridge
}

// Keep makes room for n variables. The first are the old ones in the ascending
// list kept, whose Gram entries and factor carry over.
func (s *Solver) Keep(kept []int, n int) {
	s.keepInFactor(kept)
	s.moveToFront(kept)
	s.resize(n)
}

// keepInFactor removes the other variables from the factor, and gives the kept ones their new numbers.
func (s *Solver) keepInFactor(kept []int) {
	s.marks = s.marks[:0]
	for p, j := range s.factor.Index {
		_, found := slices.BinarySearch(kept, j)
		if !found {
			s.marks = append(s.marks, p)
		}
	}
	s.factor.Remove(s.Gram, s.marks)
	for p, j := range s.factor.Index {
		s.factor.Index[p], _ = slices.BinarySearch(kept, j)
	}
}

// moveToFront does the same for the rows and columns of the Gram matrix.
func (s *Solver) moveToFront(kept []int) {
	first := 0 // The variables before this one keep their places.
	for first < len(kept) && kept[first] == first {
		first++
	}
	for i, j := range kept {
		s.Gram[i], s.Gram[j] = s.Gram[j], s.Gram[i]
		row := s.Gram[i]
		for k := first; k < len(kept); k++ {
			row[k] = row[kept[k]]
		}
	}
}

// resize makes the Gram matrix n x n, and keeps its entries.
func (s *Solver) resize(n int) {
	room := n
	if len(s.Gram) > 0 && n > len(s.Gram) { // It is growing, and will again.
		room += n / 2
	}
	s.Gram = slices.Grow(s.Gram[:0], n)[:n]
	for i, row := range s.Gram {
		if cap(row) < n {
			row = append(make([]float64, 0, room), row...)
		}
		s.Gram[i] = row[:n]
	}
}

// Solve improves x until no variable violates its optimality condition by more
// than the fraction tol of the worst at the start. grad is the gradient of the
// quadratic at x, and follows it. The scalars have no L2 and no Slope.
func (s *Solver) Solve(ctx context.Context, x, grad []float64, scalars []terms.Scalar, tol float64) {
	const (
		maxSweeps = 200   // a guard against cycling on rounding errors
		rounding  = 1e-14 // A violation under this share of its terms is none.
	)
	s.scalars = scalars
	s.adopt(x, grad)
	worst, weight := 0.0, math.Inf(1)
	for j := range scalars {
		worst = max(worst, math.Abs(scalars[j].Violation(x[j], grad[j])))
		weight = min(weight, scalars[j].L1)
	}
	slack := max(tol*worst, rounding*(weight+worst))
	for sweep := 0; sweep < maxSweeps && ctx.Err() == nil; sweep++ {
		entered := s.enter(x, grad, slack)
		if !entered && sweep > 0 {
			break
		}
		s.descend(x, grad)
	}
}

// isResting reports whether variable j is out of the factor when its value is v. That
// includes 0 where it is no kink, so that dependent columns need never enter.
func (s *Solver) isResting(j int, v float64) bool {
	return v == s.scalars[j].Center || s.scalars[j].AtKink(v)
}

// adopt makes the factor that of the variables in use. Large ones go first: they
// are the least likely to leave, and leaving is cheap near the end.
func (s *Solver) adopt(x, grad []float64) {
	s.marks = s.marks[:0]
	s.queue = s.queue[:0]
	s.batch = linalg.Resize(s.batch, len(x))
	active := s.batch // borrowed, to hold 1 for each variable of the factor
	clear(active)
	for p, j := range s.factor.Index {
		active[j] = 1
		if s.isResting(j, x[j]) {
			s.marks = append(s.marks, p)
		}
	}
	s.factor.Remove(s.Gram, s.marks)
	for j, v := range x {
		switch {
		case !(s.Gram[j][j] > 0): // A zero column is left to the penalty.
			x[j] = s.scalars[j].Clamp(s.scalars[j].Center)
			grad[j] = 0
		case active[j] == 0 && !s.isResting(j, v):
			s.queue = append(s.queue, ranked{key: -v * v * s.Gram[j][j], at: j})
		}
	}
	s.sortQueue()
	s.batch = s.batch[:0]
	for _, r := range s.queue {
		s.batch = append(s.batch, r.at)
	}
	s.factor.Append(s.Gram, s.batch)
}

// enter moves violators off their kinks, worst first, and reports whether there were any.
func (s *Solver) enter(x, grad []float64, slack float64) (moved bool) {
	// A batch may add half as many again to the factor, and this many more.
	const alwaysAllowed = 8
	room := alwaysAllowed + len(s.factor.Index)/2
	s.queueViolators(x, grad, slack)
	s.batch = s.batch[:0]
	for _, r := range s.queue {
		if len(s.batch) == room {
			break
		}
		j := r.at
		scalar := &s.scalars[j]
		next := scalar.Minimum(x[j], grad[j], s.Gram[j][j])
		if math.Abs(scalar.Violation(x[j], grad[j])) <= slack || next == x[j] {
			continue
		}
		s.move(x, grad, j, next)
		moved = true
		if !s.isResting(j, next) {
			s.batch = append(s.batch, j)
		}
	}
	s.factor.Append(s.Gram, s.batch)
	return moved
}

// queueViolators lists the resting variables whose violation exceeds the slack, by what each would gain alone.
func (s *Solver) queueViolators(x, grad []float64, slack float64) {
	s.queue = s.queue[:0]
	for j, g := range grad {
		scalar := &s.scalars[j]
		// This test is quick, and rules out nearly all.
		mayViolate := math.Abs(g) > scalar.L1 || x[j] != scalar.Center
		if !mayViolate || !s.isResting(j, x[j]) {
			continue
		}
		v := scalar.Violation(x[j], g)
		if math.Abs(v) > slack && s.Gram[j][j] > 0 {
			s.queue = append(s.queue, ranked{key: -v * v / s.Gram[j][j], at: j})
		}
	}
	s.sortQueue()
}
