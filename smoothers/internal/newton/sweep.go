// Cyclic coordinate descent settles which variables are at a kink, and is slow to finish
// the others. So a few sweeps alternate with conjugate gradients on the face that they
// leave (after Wen, Yin, Goldfarb and Zhang, SIAM J. Sci. Comput. 32, 2010).

package newton

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
)

// sweepSolver minimises a quadratic without forming its Hessian.
type sweepSolver struct {
	left    int  // passes that this call may still take
	allowed int  // and this step
	needed  int  // by the last step, or a guess if it ran out
	isMet   bool // it did not

	q       *quadratic
	a       linalg.Matrix
	tracker *linalg.Tracker
	squares []float64 // the diagonal of the Hessian, without the ridge
	origin  []float64 // where the quadratic was made
	r       []float64 // the slopes of the rows in the quadratic, whose gradient is a'r

	single    []int     // the variables that are in no group
	stiffness []float64 // of each group: a bound on its curvature, found by backtracking
	block     [3][]float64

	face                 terms.Face
	cg                   linalg.ConjugateGradients
	grad, d, trial, move []float64
	change               []float64
}

func (s *sweepSolver) wasExact() bool { return s.isMet }

func (s *sweepSolver) size(d []float64) float64 {
	return math.Sqrt(linear.WeightedDot(s.squares, d, d))
}

func (s *sweepSolver) minimise(ctx context.Context, q *quadratic, x []float64, share float64) {
	// A step that runs out of passes is taken to need this many times as much.
	const ranOutFactor = 4
	s.start(q, x)
	s.isMet = false
	goal, before := 0.0, s.left
	defer func() { s.needed = max(s.needed, before-s.left) }()
	for sweeps := 1; ctx.Err() == nil; sweeps++ {
		s.left--
		worst := s.sweep(x)
		if sweeps == 1 {
			goal = share * worst
		}
		if worst <= goal {
			s.needed, s.isMet = 0, true
			return
		}
		if before-s.left >= s.allowed {
			s.needed = ranOutFactor * s.allowed
			return
		}
		if sweeps%sweepsARound == 0 {
			s.tracker.Flush()
			s.descendOnFace(ctx, x, goal)
			s.tracker.Follow(s.r)
		}
	}
}

// sweepsARound is how many sweeps come before each descent on the face.
const sweepsARound = 4

func (s *sweepSolver) start(q *quadratic, x []float64) {
	s.q, s.a = q, q.center(q.curvature)
	_, s.squares = linalg.WeightedMoments(s.a, q.curvature)
	s.origin, s.r = append(s.origin[:0], x...), append(s.r[:0], q.slope...)
	s.tracker = linalg.NewWeightedTracker(s.a, q.curvature)
	s.tracker.Follow(s.r)
	grouped := make([]bool, len(x))
	s.stiffness = linalg.Resize(s.stiffness, len(q.penalty.Groups))
	for k, group := range q.penalty.Groups {
		s.stiffness[k] = 0
		for _, j := range group {
			grouped[j] = true
			s.stiffness[k] = max(s.stiffness[k], s.squares[j]+s.ridge(j))
		}
	}
	s.single = s.single[:0]
	for j, inGroup := range grouped {
		if !inGroup {
			s.single = append(s.single, j)
		}
	}
}

func (s *sweepSolver) ridge(j int) float64 {
	if s.q.ridge == nil {
		return 0
	}
	return s.q.ridge[j]
}

// slope returns entry j of the gradient of the quadratic at x.
func (s *sweepSolver) slope(j int, x []float64) float64 {
	return s.tracker.Dot(j) + s.ridge(j)*(x[j]-s.origin[j])
}

// sweep minimises over each variable and each group in turn, and returns the worst violation that it met.
func (s *sweepSolver) sweep(x []float64) (worst float64) {
	// A move under the rounding error of x is no violation.
	const rounding = 0x1p-50
	p := &s.q.penalty
	for _, j := range s.single {
		scalar, curvature := p.At(j), s.squares[j]+s.ridge(j)
		next := scalar.Clamp(scalar.Center) // if the column is empty
		if curvature > 0 {
			next = scalar.Minimum(x[j], s.slope(j, x), curvature)
		}
		if move := next - x[j]; move != 0 {
			s.tracker.Add(move, j)
			x[j], worst = next, max(worst, (math.Abs(move)-rounding*math.Abs(next))*(curvature+scalar.L2))
		}
	}
	for k := range p.Groups {
		worst = max(worst, s.stepGroup(k, x))
	}
	return worst
}

// stepGroup takes a proximal gradient step in group k, and returns its violation.
func (s *sweepSolver) stepGroup(k int, x []float64) float64 {
	p := &s.q.penalty
	group := p.Groups[k]
	for i := range s.block {
		s.block[i] = linalg.Resize(s.block[i], len(group))
	}
	from, slope, to := s.block[0], s.block[1], s.block[2]
	for i, j := range group {
		from[i], slope[i] = x[j], s.slope(j, x)
	}
	for {
		stiffness := s.stiffness[k]
		s.groupMinimum(to, k, from, slope)
		square := 0.0
		for i, j := range group {
			if to[i] != x[j] {
				s.tracker.Add(to[i]-x[j], j)
			}
			x[j], square = to[i], square+(to[i]-from[i])*(to[i]-from[i])
		}
		// A step too short for its change of slope to be measured does no harm.
		const measurable = 1e-20
		if !(square > measurable*linalg.Dot(to, to)) || stiffness == 0 {
			return stiffness * max(0, math.Sqrt(square)-0x1p-50*linalg.Norm(to))
		}
		seen := 0.0
		for i, j := range group {
			seen += (s.slope(j, x) - slope[i]) * (to[i] - from[i]) / square
		}
		// The step descends while the curvature is under twice the stiffness.
		if !(seen > 1.5*stiffness) || !linalg.IsFinite(seen) {
			return stiffness * math.Sqrt(square)
		}
		s.stiffness[k] = seen
	}
}

// groupMinimum sets to, for the quadratic with the group's stiffness in every direction.
func (s *sweepSolver) groupMinimum(to []float64, k int, from, slope []float64) {
	p, stiffness := &s.q.penalty, s.stiffness[k]
	l2 := 0.0
	for i, j := range p.Groups[k] {
		scalar := p.At(j)
		to[i], l2 = scalar.Clamp(stiffness*from[i]-slope[i]), scalar.L2
	}
	pull := linalg.Norm(to)
	if pull <= p.GroupWeight(k) || stiffness+l2 == 0 {
		clear(to)
		return
	}
	floats.Scale((1-p.GroupWeight(k)/pull)/(stiffness+l2), to)
}
