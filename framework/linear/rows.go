package linear

import (
	"github.com/magma-opt/magma/framework/linalg"
)

// pass goes over the rows of a model on all threads, a stretch at a time. The blocks
// depend on the number of rows alone, so the sums do not depend on the threads.
type pass struct {
	model  *Model
	visit  func(s *stretch)
	blocks []stretch
	length int // the most rows in a stretch
}

// stretch is some rows, with room for what the loss makes of them.
type stretch struct {
	from, to                   int
	z, value, slope, curvature []float64
	sums                       sums // over the block so far

	space []float64
}

// sums is what a pass adds up over the rows. Each kind of pass fills those that it needs.
type sums struct {
	value, slope, curvature float64
	size                    float64 // of the terms of value, which sets its rounding error
}

func (s *sums) add(other sums) {
	s.value += other.value
	s.slope += other.slope
	s.curvature += other.curvature
	s.size += other.size
}

const (
	stretchRows = 512  // keep their vectors in the first-level cache
	blockRows   = 4096 // are worth a thread
	mostBlocks  = 16
)

// distant is a loss in another process, which is given all the rows in one call.
type distant interface{ IsCostlyToCall() bool }

// run calls visit with each stretch, and returns the total of their sums.
func (p *pass) run(m *Model, visit func(s *stretch)) (total sums) {
	p.model, p.visit = m, visit
	blocks := min(max(len(m.B)/blockRows, 1), mostBlocks)
	p.length = min(len(m.B), stretchRows)
	if loss, ok := m.Loss.(distant); ok && loss.IsCostlyToCall() {
		blocks = 1
		p.length = len(m.B)
	}
	p.blocks = linalg.Resize(p.blocks, blocks)
	linalg.Parallel(len(p.blocks), p)
	for b := range p.blocks {
		total.add(p.blocks[b].sums)
	}
	return total
}

// Block implements linalg.Job.
func (p *pass) Block(b int) {
	rows := len(p.model.B)
	s := &p.blocks[b]
	end := (b + 1) * rows / len(p.blocks)
	s.sums = sums{}
	s.space = linalg.Resize(s.space, 4*p.length)
	for s.from = b * rows / len(p.blocks); s.from < end; s.from = s.to {
		s.to = min(s.from+p.length, end)
		n := s.to - s.from
		s.z = s.space[:n]
		s.value = s.space[n : 2*n]
		s.slope = s.space[2*n : 3*n]
		s.curvature = s.space[3*n : 4*n]
		p.visit(s)
	}
}

// of returns the stretch's entries of v.
func (s *stretch) of(v []float64) []float64 { return v[s.from:s.to] }

// eval sets the weighted loss and its derivatives at z.
func (s *stretch) eval(m *Model, z []float64) {
	m.Loss.Eval(s.value, s.slope, s.curvature, z, s.of(m.B))
	s.weigh(m, s.value)
	s.weigh(m, s.slope)
	s.weigh(m, s.curvature)
}

// weigh multiplies v by the weights. A row of weight 0 gives 0, even if it has overflowed.
func (s *stretch) weigh(m *Model, v []float64) {
	if m.Weights == nil {
		return
	}
	for i, w := range s.of(m.Weights) {
		v[i] *= w
		if w == 0 {
			v[i] = 0
		}
	}
}

// unweigh divides u by the weights, and clears it where they are 0.
func (s *stretch) unweigh(m *Model, u []float64) {
	if m.Weights == nil {
		return
	}
	for i, w := range s.of(m.Weights) {
		u[i] /= w
		if w == 0 {
			u[i] = 0
		}
	}
}
