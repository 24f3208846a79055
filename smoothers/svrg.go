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
	if m.BatchSize < 0 || m.Steps < 0 || !(m.Length >= 0) || math.IsInf(m.Length, 0) {
		return nil, fmt.Errorf("batch is %d, steps %d and step %v; each must be positive", m.BatchSize, m.Steps, m.Length)
	}
	// Each step passes over all the variables several times, whatever the batch.
	batches := min(max(data.a.Entries()/(32*len(x)), 4), 256)
	size := min(cmp.Or(m.BatchSize, (data.rows+batches-1)/batches), data.rows)
	s := &svrg{
		squaresData: data, level: l, rng: rand.New(rand.NewPCG(env.Seed, 2)),
		w: slices.Clone(x), grad: make([]float64, len(x)), next: make([]float64, len(x)),
		d: make([]float64, data.cols), r: make([]float64, size),
	}
	total := 0.0
	for from := 0; from < data.rows; from += size {
		b := svrgBatch{from: from, to: min(from+size, data.rows)}
		b.View = linalg.Slice(data.a, from, b.to, 0, data.cols)
		if b.curvature = curvatureOf(b, s.rng, s.d, s.r[:b.to-from], 4); len(x) > data.cols {
			b.curvature++ // for its error variables
		}
		if b.curvature > 0 {
			total += b.curvature
			s.batches, s.cumulative = append(s.batches, b), append(s.cumulative, total)
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	s.steps, s.length = cmp.Or(m.Steps, 2*len(s.batches), 1), cmp.Or(m.Length, 1)/cmp.Or(total, 1)
	s.objective = l.Eval(s.grad, x) + l.Term().Value(x)
	return s, nil
}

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
		// A rise of a few roundings says nothing about the step length.
		if after := s.level.Eval(s.next, x) + g.Value(x); after <= s.objective+1e-12*math.Abs(s.objective) {
			copy(s.w, x)
			s.objective, s.grad, s.next = after, s.next, s.grad
		} else {
			copy(x, s.w)
			s.length /= 2
		}
	}
	return done, nil
}

// correct takes the part of a step that depends on the batch.
func (s *svrg) correct(x []float64) {
	total := s.cumulative[len(s.batches)-1]
	i, _ := slices.BinarySearch(s.cumulative, total*s.rng.Float64())
	b := &s.batches[min(i, len(s.batches)-1)]
	r, weight := s.r[:b.to-b.from], -s.length*total/b.curvature
	copy(s.d, x)
	linalg.Axpy(s.d, -1, s.w)
	b.MulVec(r, s.d)
	if len(x) > s.cols {
		e := x[s.cols+b.from : s.cols+b.to]
		linalg.Axpy(r, 1, e)
		linalg.Axpy(r, -1, s.w[s.cols+b.from:])
		linalg.Axpy(e, weight, r)
	}
	b.MulTransVec(s.d, r)
	linalg.Axpy(x[:s.cols], weight, s.d)
}
