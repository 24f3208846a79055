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
	// Gram is symmetric. The caller fills it, after Resize or Keep.
	Gram   [][]float64
	factor linalg.Cholesky

	queue         []ranked
	batch, marks  []int
	value, h      []float64 // x and the gradient of the face, in the factor's order
	step, product []float64 // a direction there, and the Gram matrix times it
}

// ranked is a variable or a position, with the key that it is sorted by.
type ranked struct {
	key float64
	at  int
}

func (s *Solver) sortQueue() {
	slices.SortFunc(s.queue, func(a, b ranked) int { return cmp.Compare(a.key, b.key) })
}

// Resize makes room for a wholly new Gram matrix of n variables.
func (s *Solver) Resize(n int) {
	s.factor.Reset()
	s.Keep(nil, n)
}

// Keep makes room for n variables. The first are the old ones in the ascending
// list kept, whose Gram entries and factor carry over.
func (s *Solver) Keep(kept []int, n int) {
	s.marks = s.marks[:0]
	for p, j := range s.factor.Index {
		if _, found := slices.BinarySearch(kept, j); !found {
			s.marks = append(s.marks, p)
		}
	}
	s.factor.Remove(s.Gram, s.marks)
	for p, j := range s.factor.Index {
		s.factor.Index[p], _ = slices.BinarySearch(kept, j)
	}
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
// quadratic at x, and follows it. It returns the number of Newton steps.
func (s *Solver) Solve(ctx context.Context, x, grad []float64, lambda, tol float64) (steps int) {
	const maxSweeps = 200
	s.adopt(x, grad)
	worst := Violation(x, grad, lambda)
	slack := max(tol*worst, 1e-14*(lambda+worst))
	for sweep := 0; sweep < maxSweeps && ctx.Err() == nil; sweep++ {
		if !s.enter(x, grad, lambda, slack) && sweep > 0 {
			break
		}
		steps += s.descend(x, grad, lambda)
	}
	return steps
}

// Violation returns the largest distance from -grad to the subdifferential of lambda |x|_1.
func Violation(x, grad []float64, lambda float64) (worst float64) {
	for j, g := range grad {
		v := math.Abs(g) - lambda
		if x[j] != 0 {
			v = math.Abs(g + math.Copysign(lambda, x[j]))
		}
		if v > worst {
			worst = v
		}
	}
	return worst
}

// adopt makes the factor that of the support of x. Large entries go first: they
// are the least likely to leave, and leaving is cheap near the end.
func (s *Solver) adopt(x, grad []float64) {
	s.marks, s.queue = s.marks[:0], s.queue[:0]
	s.batch = linalg.Resize(s.batch, len(x))
	active := s.batch
	clear(active)
	for p, j := range s.factor.Index {
		if active[j] = 1; x[j] == 0 {
			s.marks = append(s.marks, p)
		}
	}
	s.factor.Remove(s.Gram, s.marks)
	for j, v := range x {
		if !(s.Gram[j][j] > 0) {
			x[j], grad[j] = 0, 0 // A zero column.
		} else if v != 0 && active[j] == 0 {
			s.queue = append(s.queue, ranked{-v * v * s.Gram[j][j], j})
		}
	}
	s.sortQueue()
	s.batch = s.batch[:0]
	for _, r := range s.queue {
		s.batch = append(s.batch, r.at)
	}
	s.factor.Append(s.Gram, s.batch)
}

// enter moves violators off zero, worst first, and reports whether there were any.
func (s *Solver) enter(x, grad []float64, lambda, slack float64) bool {
	s.queue, s.batch = s.queue[:0], s.batch[:0]
	for j, g := range grad {
		if v := math.Abs(g) - lambda; x[j] == 0 && v > slack && s.Gram[j][j] > 0 {
			s.queue = append(s.queue, ranked{-v * v / s.Gram[j][j], j})
		}
	}
	s.sortQueue()
	room := 8 + len(s.factor.Index)/2
	for _, r := range s.queue {
		j := r.at
		v := terms.Shrink(-grad[j], lambda)
		if move := v / s.Gram[j][j]; math.Abs(v) > slack && move != 0 && len(s.batch) < room {
			x[j], s.batch = move, append(s.batch, j)
			linalg.Axpy(grad, move, s.Gram[j])
		}
	}
	s.factor.Append(s.Gram, s.batch)
	return len(s.batch) > 0
}
