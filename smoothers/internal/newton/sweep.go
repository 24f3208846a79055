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

	single    []int                               // the variables that are in no group
	stiffness []float64                           // of each group: a bound on its curvature, found by backtracking
	block     struct{ from, slope, to []float64 } // of the group in hand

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
	goal := 0.0
	before := s.left
	for sweeps := 1; ctx.Err() == nil; sweeps++ {
		s.left--
		worst := s.sweep(x)
		if sweeps == 1 {
			goal = share * worst
		}
		used := before - s.left
		if worst <= goal {
			s.needed = used
			s.isMet = true
			return
		}
		if used >= s.allowed {
			s.needed = max(ranOutFactor*s.allowed, used)
			return
		}
		if sweeps%sweepsARound == 0 {
			s.tracker.Flush()
			s.descendOnFace(ctx, x, goal)
			s.tracker.Follow(s.r)
		}
	}
	s.needed = max(s.needed, before-s.left)
}

// sweepsARound is how many sweeps come before each descent on the face.
const sweepsARound = 4

// roundingMove is the share of x under which a move is rounding error, and no violation.
const roundingMove = 0x1p-50

func (s *sweepSolver) start(q *quadratic, x []float64) {
	s.q = q
	s.a = q.center(q.curvature)
	_, s.squares = linalg.WeightedMoments(s.a, q.curvature)
	s.origin = append(s.origin[:0], x...)
	s.r = append(s.r[:0], q.slope...)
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
	p := &s.q.penalty
	for _, j := range s.single {
		scalar := p.At(j)
		curvature := s.squares[j] + s.ridge(j)
		next := scalar.Clamp(scalar.Center) // if the column is empty
		if curvature > 0 {
			next = scalar.Minimum(x[j], s.slope(j, x), curvature)
		}
		move := next - x[j]
		if move == 0 {
			continue
		}
		s.tracker.Add(move, j)
		x[j] = next
		beyondRounding := math.Abs(move) - roundingMove*math.Abs(next)
		worst = max(worst, beyondRounding*(curvature+scalar.L2))
	}
	for k := range p.Groups {
		violation := s.stepGroup(k, x)
		worst = max(worst, violation)
	}
	return worst
}

// stepGroup takes a proximal gradient step in group k, and returns its violation.
func (s *sweepSolver) stepGroup(k int, x []float64) float64 {
	const (
		// A step whose square is under this share of that of x is too short for its change
		// of slope to be measured, and does no harm.
		measurable = 1e-20
		// A step descends while the curvature is under twice the stiffness. This leaves a margin.
		mostCurvature = 1.5
	)
	group := s.q.penalty.Groups[k]
	b := &s.block
	b.from = linalg.Resize(b.from, len(group))
	b.slope = linalg.Resize(b.slope, len(group))
	b.to = linalg.Resize(b.to, len(group))
	for i, j := range group {
		b.from[i] = x[j]
		b.slope[i] = s.slope(j, x)
	}
	for {
		stiffness := s.stiffness[k]
		s.groupMinimum(b.to, k, b.from, b.slope)
		square := s.moveGroup(group, x)
		if !(square > measurable*linalg.Dot(b.to, b.to)) || stiffness == 0 {
			beyondRounding := math.Sqrt(square) - roundingMove*linalg.Norm(b.to)
			return stiffness * max(0, beyondRounding)
		}
		seen := 0.0 // the curvature along the step
		for i, j := range group {
			seen += (s.slope(j, x) - b.slope[i]) * (b.to[i] - b.from[i]) / square
		}
		if !(seen > mostCurvature*stiffness) || !linalg.IsFinite(seen) {
			return stiffness * math.Sqrt(square)
		}
		s.stiffness[k] = seen
	}
}

// moveGroup takes a group to s.block.to, and returns the square of its distance from s.block.from.
func (s *sweepSolver) moveGroup(group []int, x []float64) (square float64) {
	from, to := s.block.from, s.block.to
	for i, j := range group {
		if to[i] != x[j] {
			s.tracker.Add(to[i]-x[j], j)
		}
		x[j] = to[i]
		square += (to[i] - from[i]) * (to[i] - from[i])
	}
	return square
}

// groupMinimum sets to, for the quadratic with the group's stiffness in every direction.
func (s *sweepSolver) groupMinimum(to []float64, k int, from, slope []float64) {
	p := &s.q.penalty
	stiffness := s.stiffness[k]
	l2 := 0.0
	for i, j := range p.Groups[k] {
		scalar := p.At(j)
		to[i] = scalar.Clamp(stiffness*from[i] - slope[i])
		l2 = scalar.L2
	}
	pull := linalg.Norm(to)
	if pull <= p.GroupWeight(k) || stiffness+l2 == 0 {
		clear(to)
		return
	}
	floats.Scale((1-p.GroupWeight(k)/pull)/(stiffness+l2), to)
}
