package galerkin

import (
	"math"
	"runtime"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/internal/blocks"
)

// Product is P'TQTP, where the diagonal matrix T is 0 at the variables that are
// off and 1 elsewhere. Its pattern is that of P'QP throughout.
type Product struct {
	// Coarse is the product, and Diagonal its diagonal.
	Coarse   *linalg.Sparse
	Diagonal []float64
	// R is P', for reading P by rows.
	R *linalg.Sparse
	// Off may be changed, with a call of Switched for each change.
	Off []bool
	// Changed marks the rows that Update has rewritten. The reader clears it.
	Changed []bool

	q, p   *linalg.Sparse
	stale  []bool
	spaces chan *space
	update *blocks.Loop
}

// maxSpaces limits the threads, each of which needs 12 bytes a fine variable.
const maxSpaces = 6

// New returns P'QP, or nil if that has more than about limit entries.
func New(q, p *linalg.Sparse, limit int) *Product {
	n := p.Cols
	g := &Product{
		Coarse: &linalg.Sparse{Rows: n, Cols: n, Ptr: make([]int, n+1)}, Diagonal: make([]float64, n),
		R: p.Transpose(), Off: make([]bool, p.Rows), Changed: make([]bool, n), q: q, p: p, stale: make([]bool, n),
	}
	count, size := blocks.Split(p)
	g.spaces = make(chan *space, min(count, runtime.GOMAXPROCS(0), maxSpaces))
	for range cap(g.spaces) {
		g.spaces <- &space{fine: newAccumulator(p.Rows), coarse: newAccumulator(n)}
	}
	entries := g.estimate()
	if entries > limit {
		return nil
	}
	c, parts := g.Coarse, make([]linalg.Sparse, count)
	linalg.Parallel(count, linalg.JobFunc(func(b int) {
		s, room := <-g.spaces, entries/count*9/8
		index, values := make([]int32, 0, room), make([]float64, 0, room)
		for i := b * size; i < min((b+1)*size, n); i++ {
			rows := g.row(s, i)
			slices.Sort(rows)
			for _, j := range rows {
				index, values = append(index, j), append(values, s.coarse.take(j))
			}
			c.Ptr[i+1] = len(rows)
		}
		parts[b].Index, parts[b].Value = index, values
		g.spaces <- s
	}))
	for i := range n {
		c.Ptr[i+1] += c.Ptr[i]
	}
	c.Index, c.Value = make([]int32, c.Ptr[n]), make([]float64, c.Ptr[n])
	linalg.Parallel(count, linalg.JobFunc(func(b int) {
		copy(c.Index[c.Ptr[b*size]:], parts[b].Index)
		copy(c.Value[c.Ptr[b*size]:], parts[b].Value)
	}))
	g.update = blocks.New(p, g.updateRows)
	return g
}

// estimate returns the number of entries that a sample of rows suggests.
func (g *Product) estimate() int {
	const samples = 64
	s, entries := <-g.spaces, 0
	for k := range samples {
		_, place := math.Modf(float64(k) * math.Phi)
		for _, j := range g.row(s, int(place*float64(g.p.Cols))) {
			s.coarse.take(j)
			entries++
		}
	}
	g.spaces <- s
	return entries * g.p.Cols / samples
}

// Touched notes that row i of Q has new values.
func (g *Product) Touched(i int) {
	parents, _ := g.R.Column(i)
	for _, j := range parents {
		g.stale[j] = true
	}
}

// Switched notes that Off[i] has changed.
func (g *Product) Switched(i int) {
	g.Touched(i)
	near, _ := g.q.Column(i)
	for _, j := range near {
		g.Touched(int(j))
	}
}

// Update recomputes the rows that the changes reach. Recomputing, unlike adding
// differences, leaves an exact zero in a row whose variables are all off.
func (g *Product) Update() { g.update.Run() }

func (g *Product) updateRows(from, to int) (none blocks.Sums) {
	s := <-g.spaces
	for i := from; i < to; i++ {
		if g.stale[i] {
			g.stale[i], g.Changed[i] = false, true
			g.row(s, i)
			rows, values := g.Coarse.Column(i)
			for k, j := range rows {
				values[k] = s.coarse.take(j)
			}
		}
	}
	g.spaces <- s
	return none
}

// row leaves row i of the product in s.coarse, sets its diagonal entry, and
// returns its pattern. The caller must take every entry.
func (g *Product) row(s *space, i int) []int32 {
	fine, coarse := s.fine.list[:0], s.coarse.list[:0]
	children, weights := g.p.Column(i)
	for k, child := range children {
		if !g.Off[child] {
			near, values := g.q.Column(int(child))
			fine = s.fine.add(fine, near, values, weights[k])
		}
	}
	// The diagonal is a sum that cancels where P's column is a null vector of Q.
	// Rounding must not leave it negative, or so small that dividing by it overflows.
	floor := 0.0
	if len(children) > 0 {
		floor = 1e-14 * math.Abs(weights[0]*s.fine.value[children[0]])
	}
	for _, j := range fine {
		if w := s.fine.take(j); !g.Off[j] {
			parents, values := g.R.Column(int(j))
			coarse = s.coarse.add(coarse, parents, values, w)
		}
	}
	if s.coarse.seen[i] {
		s.coarse.value[i] = max(s.coarse.value[i], floor)
	}
	g.Diagonal[i], s.fine.list, s.coarse.list = s.coarse.value[i], fine, coarse
	return coarse
}

// space is the work space of one thread.
type space struct {
	fine, coarse accumulator
	_            [64]byte // keeps threads off each other's cache lines
}

// accumulator sums sparse vectors. It is all zero between rows.
type accumulator struct {
	value []float64
	seen  []bool
	list  []int32
}

func newAccumulator(n int) accumulator {
	return accumulator{value: make([]float64, n), seen: make([]bool, n), list: make([]int32, 0, 256)}
}

// add adds weight times a sparse vector, and appends its new indices to list.
func (a *accumulator) add(list, index []int32, values []float64, weight float64) []int32 {
	sum, seen := a.value, a.seen
	for k, j := range index {
		if sum[j] += weight * values[k]; !seen[j] {
			seen[j], list = true, append(list, j)
		}
	}
	return list
}

func (a *accumulator) take(j int32) (v float64) {
	v, a.value[j], a.seen[j] = a.value[j], 0, false
	return v
}
