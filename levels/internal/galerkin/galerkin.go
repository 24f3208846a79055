package galerkin

import (
	"bytes"
	"math"
	"runtime"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/internal/blocks"
	"github.com/magma-opt/magma/levels/quadratic"
)

// Product is P'TQTP, where the diagonal matrix T is 0 at the variables that are
// off and 1 elsewhere. Its pattern is that of P'QP throughout.
type Product struct {
	Coarse *quadratic.Hessian
	// R is P', for reading P by rows.
	P, R *linalg.Sparse
	// Scale is the size of the terms of each diagonal entry. They cancel where a column
	// of P is a null vector of Q, and the entry is then raised to Flat times this.
	Scale []float64
	// Off says which variables are off. Whoever changes one sets its Switched to 1.
	Off      []bool
	Switched []byte
	// Touched is 1 for each row of Q that has changed since the last Update, which clears
	// it. Update sets Changed for the rows of Coarse, to be the Touched of a product under it.
	Touched, Changed []byte

	q *quadratic.Hessian
	// periodic marks the rows of P that are the last but one, moved by one column.
	periodic []bool

	stale           []byte    // the rows of the product that a change has reached
	renewed         bool      // all of them
	fineScale       []float64 // during Renew
	spaces          chan *space
	update, rescale *blocks.Loop
}

// maxSpaces limits the threads, each of which may need 18 bytes a fine variable.
const maxSpaces = 6

// New returns P'QP, or nil if that has more than about limit entries. scale is that
// of the diagonal of Q.
func New(q *quadratic.Hessian, p *linalg.Sparse, scale []float64, limit int) *Product {
	g := &Product{
		R: p.Transpose(), Off: make([]bool, p.Rows), Switched: make([]byte, p.Rows), q: q, P: p,
		periodic: make([]bool, p.Rows), Touched: make([]byte, p.Rows), stale: make([]byte, p.Cols),
	}
	g.Scale, g.Changed = make([]float64, p.Cols), make([]byte, p.Cols)
	g.rescale = blocks.New(p, g.rescaleRows)
	g.Renew(scale)
	g.renewed = false
	count, _ := blocks.Split(p)
	g.spaces = make(chan *space, min(count, runtime.GOMAXPROCS(0), maxSpaces))
	span := rowSpan(q, p)
	for range cap(g.spaces) {
		g.spaces <- &space{fine: newAccumulator(span), coarse: newAccumulator(p.Cols)}
	}
	entries := g.estimate()
	if entries > limit {
		return nil
	}
	blocks.New(g.R, func(from, to int) (none blocks.Sums) {
		for i := max(from, 2); i < to; i++ {
			g.periodic[i] = blocks.Shifted(g.R, i-2, i)
		}
		return none
	}).Run()
	g.Coarse, g.update = quadratic.NewHessian(g.assemble(entries)), blocks.New(p, g.updateRows)
	return g
}

// rescaleRows sets Scale to the diagonal of P' diag(fineScale) P.
func (g *Product) rescaleRows(from, to int) (none blocks.Sums) {
	for j := from; j < to; j++ {
		rows, weights := g.P.Column(j)
		sum := 0.0
		for k, i := range rows {
			sum += weights[k] * weights[k] * g.fineScale[i]
		}
		g.Scale[j] = sum
	}
	return none
}

// assemble forms the product. Each block of rows fills its own share of the arrays
// for the estimated entries, and the shares are then closed up.
func (g *Product) assemble(entries int) *linalg.Sparse {
	n := g.P.Cols
	count, size := blocks.Split(g.P)
	room, parts := (entries/n+1)*size, make([]linalg.Sparse, count)
	c := &linalg.Sparse{Rows: n, Cols: n, Ptr: make([]int, n+1), Index: make([]int32, count*room), Value: make([]float64, count*room)}
	linalg.Parallel(count, linalg.JobFunc(func(b int) {
		s, index, values := <-g.spaces, c.Index[b*room:][:0:room], c.Value[b*room:][:0:room]
		for i := b * size; i < min((b+1)*size, n); i++ {
			start := len(index)
			if g.repeats(s, i) {
				for k := start - c.Ptr[i]; k < start; k++ {
					index, values = append(index, index[k]+1), append(values, values[k])
				}
			} else {
				rows := g.row(s, i)
				slices.Sort(rows)
				for _, j := range rows {
					index, values = append(index, j), append(values, s.coarse.take(j))
				}
			}
			c.Ptr[i+1] = len(index) - start
		}
		parts[b].Index, parts[b].Value = index, values
		g.release(s)
	}))
	for i := range n {
		c.Ptr[i+1] += c.Ptr[i]
	}
	if slices.ContainsFunc(parts, func(part linalg.Sparse) bool { return len(part.Index) > room }) {
		c.Index, c.Value = make([]int32, c.Ptr[n]), make([]float64, c.Ptr[n])
	}
	c.Index, c.Value = c.Index[:0], c.Value[:0]
	for _, part := range parts {
		c.Index, c.Value = append(c.Index, part.Index...), append(c.Value, part.Value...)
	}
	return c
}

// estimate returns the number of entries that a sample of rows suggests.
func (g *Product) estimate() int {
	const samples = 64
	s, entries := <-g.spaces, 0
	for k := range samples {
		_, place := math.Modf(float64(k) * math.Phi)
		for _, j := range g.row(s, int(place*float64(g.P.Cols))) {
			s.coarse.take(j)
			entries++
		}
	}
	g.release(s)
	return entries * g.P.Cols / samples
}

// Renew makes every row due at the next Update, for a Q that has new values and the given scale.
func (g *Product) Renew(scale []float64) {
	g.fineScale = scale
	g.rescale.Run()
	g.fineScale, g.renewed = nil, true
}

// Update recomputes the rows that the changes reach. Recomputing, unlike adding
// differences, leaves an exact zero in a row whose variables are all off.
func (g *Product) Update() {
	if g.renewed {
		clear(g.Switched)
		clear(g.Touched)
		g.update.Run()
		g.renewed = false
		return
	}
	spread(g.Touched, g.q.Q, g.Switched, true)
	reached := spread(g.stale, g.R, g.Touched, false)
	if reached {
		g.update.Run()
	}
}

// spread moves each mark to the rows of its column of a, and to its own place too
// if asked. It reports whether there was any.
func spread(dst []byte, a *linalg.Sparse, marks []byte, own bool) (found bool) {
	for i := 0; i < len(marks); i++ {
		if marks[i] == 0 {
			skip := bytes.IndexByte(marks[i:], 1)
			if skip < 0 {
				break
			}
			i += skip
		}
		for _, j := range a.Index[a.Ptr[i]:a.Ptr[i+1]] {
			dst[j] = 1
		}
		marks[i], found = 0, true
		if own {
			dst[i] = 1
		}
	}
	return found
}

func (g *Product) updateRows(from, to int) (none blocks.Sums) {
	s, c := <-g.spaces, g.Coarse.Q
	// The first row is always examined: it must not be taken to repeat one that another thread updates.
	for i, after := from, true; i < to; i++ {
		stale := g.renewed || g.stale[i] == 1
		if stale {
			// The pattern also has the entries that come from variables that are off.
			rows, values := c.Column(i)
			if g.repeats(s, i) && samePattern(c, i) {
				copy(values, c.Value[c.Ptr[i-1]:])
			} else {
				g.row(s, i)
				for k, j := range rows {
					values[k] = s.coarse.take(j)
				}
			}
			g.stale[i], g.Changed[i] = 0, 1
		}
		if stale || after {
			g.Coarse.Examine(i, i > from)
		}
		after = stale
	}
	g.release(s)
	return none
}

// samePattern reports whether column i of c has the rows of the one before, plus 1.
func samePattern(c *linalg.Sparse, i int) bool {
	before, _ := c.Column(i - 1)
	rows, _ := c.Column(i)
	return slices.EqualFunc(before, rows, func(a, b int32) bool { return a+1 == b })
}

// repeats reports whether row i of the product is the row that s last dealt with,
// moved by one place. That is so if all it is made from is the same two variables
// further on, as it is under full weighting where the rows of Q repeat.
func (g *Product) repeats(s *space, i int) bool {
	if i == 0 || s.latest != i-1 || g.P.Ptr[i+1]-g.P.Ptr[i] != g.P.Ptr[i]-g.P.Ptr[i-1] {
		return false
	}
	periodic := g.periodic
	off := g.Off[:len(periodic)]
	same := func(j int) bool { return j < len(periodic) && periodic[j] && off[j] == off[j-2] }
	for _, child := range g.P.Index[g.P.Ptr[i-1]:g.P.Ptr[i]] {
		if j := int(child) + 2; !same(j) || !g.q.Repeats(j) || !g.q.Repeats(j-1) {
			return false
		}
	}
	moved := 2 * (i - s.computed)
	for _, j := range s.fine.list {
		if !same(int(j) + moved) {
			return false
		}
	}
	s.latest = i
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
	s.fine.list, s.coarse.list, s.computed, s.latest = fine, coarse, i, i
	return coarse
}
