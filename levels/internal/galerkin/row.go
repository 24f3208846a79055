package galerkin

import "github.com/magma-opt/magma/levels/quadratic"

// repeats reports whether row i of the product is the row that s last dealt with,
// moved by one place. That is so if all it is made from is the same two variables
// further on, as it is under full weighting where the rows of Q repeat.
func (g *Product) repeats(s *space, i int) bool {
	if i == 0 || s.latest != i-1 {
		return false
	}
	children := g.P.Index[g.P.Ptr[i-1]:g.P.Ptr[i]] // of the row before
	if len(children) != g.P.Ptr[i+1]-g.P.Ptr[i] {
		return false
	}
	periodic := g.periodic
	off := g.Off[:len(periodic)]
	same := func(j int) bool { return j < len(periodic) && periodic[j] && off[j] == off[j-period] }
	for _, child := range children {
		j := int(child) + period
		if !same(j) || !g.q.Repeats(j) || !g.q.Repeats(j-1) {
			return false
		}
	}
	moved := period * (i - s.computed)
	for _, j := range s.fine.list {
		if !same(int(j) + moved) {
			return false
		}
	}
	return true
}

func (g *Product) release(s *space) {
	s.latest = -1
	g.spaces <- s
}

// row leaves row i of the product in s.coarse, and returns its pattern. The
// caller must take every entry.
func (g *Product) row(s *space, i int) []int32 {
	fine, coarse := s.fine.list[:0], s.coarse.list[:0]
	children, weights := g.P.Column(i)
	for k, child := range children {
		if !g.Off[child] {
			near, values := g.q.Q.Column(int(child))
			fine = s.fine.add(fine, near, values, weights[k])
		}
	}
	for _, j := range fine {
		w := s.fine.take(j)
		if !g.Off[j] {
			parents, values := g.R.Column(int(j))
			coarse = s.coarse.add(coarse, parents, values, w)
		}
	}
	if s.coarse.seen[i] {
		s.coarse.value[i] = max(s.coarse.value[i], quadratic.Flat*g.Scale[i])
	}
	s.fine.list = fine
	s.coarse.list = coarse
	s.computed = i
	return coarse
}
