package smoothers

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// SVRG is the proximal stochastic variance-reduced gradient method (Xiao and
// Zhang, SIAM J. Optim. 24, 2014), for a framework.Regression. The rows are cut
// into batches, so that f is the sum of their f_i. An iteration takes the full
// gradient at its first point w, and then steps
//
//	v = grad f(w) + (grad f_i(x) - grad f_i(w)) / p_i
//	x = prox(x - s v)
//
// on random batches, drawn with probability p_i in proportion to their Lipschitz
// constants L_i. It ends at the last x, not the mean, which keeps x sparse. If that
// raised F, it goes back to w and halves s.
type SVRG struct {
	BatchSize int     `param:"batch" help:"rows in a batch (default: enough to outweigh the work on the variables)"`
	Steps     int     `param:"steps" help:"steps between two full gradients (default: twice the number of batches)"`
	Length    float64 `param:"step" help:"step length, times the sum of the batches' Lipschitz constants (default 1)"`
}

// Start implements framework.Method.
func (m SVRG) Start(ctx context.Context, l framework.Level, x []float64, env framework.Env) (framework.Iterator, error) {
	data, err := newSquaresData(l)
	if err != nil {
		return nil, err
	}
	if m.BatchSize < 0 || m.Steps < 0 || m.Length < 0 || !linalg.IsFinite(m.Length) {
		return nil, fmt.Errorf("batch is %d, steps %d and step %v; each must be positive", m.BatchSize, m.Steps, m.Length)
	}
	size := min(cmp.Or(m.BatchSize, data.batchSize(len(x))), data.rows)
	s := &svrg{
		squaresData: data,
		level:       l,
		rng:         rand.New(rand.NewPCG(env.Seed, svrgStream)),
		w:           slices.Clone(x),
		grad:        make([]float64, len(x)),
		next:        make([]float64, len(x)),
		d:           make([]float64, data.cols),
		r:           make([]float64, size),
	}
	for from := 0; from < data.rows; from += size {
		s.addBatch(from, min(from+size, data.rows))
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	s.steps = cmp.Or(m.Steps, 2*len(s.batches), 1)
	s.length = cmp.Or(m.Length, 1) / cmp.Or(s.total, 1)
	s.objective = l.Eval(s.grad, x) + l.Term().Value(x)
	return s, nil
}

// batchSize returns the default number of rows in a batch, for n variables.
func (d squaresData) batchSize(n int) int {
	// A step passes several times over the variables, whatever the batch. With this many
	// entries for each, the products outweigh that.
	const entriesAVariable = 32
	const fewestBatches, mostBatches = 4, 256
	batches := d.a.Entries() / (entriesAVariable * n)
	batches = min(max(batches, fewestBatches), mostBatches)
	return (d.rows + batches - 1) / batches
}

// addBatch makes a batch of the given rows, unless they are all 0.
func (s *svrg) addBatch(from, to int) {
	const powerSteps = 4 // A rough L_i will do, since a step that is too long is halved.
	b := svrgBatch{View: linalg.Slice(s.a, from, to, 0, s.cols), from: from, to: to}
	b.curvature = curvatureOf(b, s.rng, s.d, s.r[:to-from], powerSteps)
	if s.hasErrors() {
		b.curvature++
	}
	if b.curvature > 0 {
		s.total += b.curvature
		s.batches = append(s.batches, b)
		s.cumulative = append(s.cumulative, s.total)
	}
}

// hasErrors reports whether an error variable for each row follows the columns.
func (s *svrg) hasErrors() bool { return len(s.w) > s.cols }

type svrgBatch struct {
	linalg.View
	from, to  int
	curvature float64 // L_i
}

type svrg struct {
	squaresData
	level      framework.Level
	rng        *rand.Rand
	batches    []svrgBatch
	cumulative []float64 // sums of the L_i
	total      float64   // of them all
	steps      int
	length     float64

	w, grad    []float64
	objective  float64 // at w
	next, d, r []float64
}

func (s *svrg) Advance(ctx context.Context, x []float64, r framework.Request) (done framework.Progress, err error) {
	g := s.level.Term()
	for ; done.Iterations < epochs(r); done.Iterations++ {
		for k := range s.steps {
			if ctx.Err() != nil {
				copy(x, s.w)
				return done, nil
			}
			if k > 0 && len(s.batches) > 0 { // The first step is from w itself.
				s.correct(x)
			}
			linalg.Axpy(x, -s.length, s.grad)
			g.Prox(x, x, s.length)
		}
		done.Length = s.length
		s.acceptOrUndo(x)
	}
	return done, nil
}

// acceptOrUndo makes x the new w, or else goes back to w and halves the step.
func (s *svrg) acceptOrUndo(x []float64) {
	const rounding = 1e-12 // A smaller relative rise of F says nothing about the step length.
	after := s.level.Eval(s.next, x) + s.level.Term().Value(x)
	if after <= s.objective+rounding*math.Abs(s.objective) {
		copy(s.w, x)
		s.objective = after
		s.grad, s.next = s.next, s.grad
		return
	}
	copy(x, s.w)
	s.length /= 2
}

// draw returns a batch, with probability in proportion to its L_i.
func (s *svrg) draw() *svrgBatch {
	i, _ := slices.BinarySearch(s.cumulative, s.total*s.rng.Float64())
	return &s.batches[min(i, len(s.batches)-1)]
}

// correct takes the part of a step that depends on the batch.
func (s *svrg) correct(x []float64) {
	b := s.draw()
	r := s.r[:b.to-b.from]
	weight := -s.length * s.total / b.curvature
	copy(s.d, x)
	linalg.Axpy(s.d, -1, s.w)
	b.MulVec(r, s.d)
	if s.hasErrors() {
		e := x[s.cols+b.from : s.cols+b.to]
		linalg.Axpy(r, 1, e)
		linalg.Axpy(r, -1, s.w[s.cols+b.from:])
		linalg.Axpy(e, weight, r)
	}
	b.MulTransVec(s.d, r)
	linalg.Axpy(x[:s.cols], weight, s.d)
}
