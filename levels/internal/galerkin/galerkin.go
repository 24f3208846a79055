package galerkin

import (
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
	// Off says which variables are off, and is changed by Switch. Switched is 1 for each
	// variable whose row and column of TQT have changed since the last Update.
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
	fineScale       []float64 // during setScale
	spaces          chan *space
	update, rescale *blocks.Loop
}

// maxSpaces limits the threads, each of which may need 18 bytes a fine variable.
const maxSpaces = 6

// period is the number of fine variables for each coarse one, along a line of a halved grid.
const period = 2

// New returns P'QP, or nil if that has more than about limit entries. scale is that
// of the diagonal of Q.
func New(q *quadratic.Hessian, p *linalg.Sparse, scale []float64, limit int) *Product {
	g := &Product{
		P:        p,
		R:        p.Transpose(),
		Scale:    make([]float64, p.Cols),
		Off:      make([]bool, p.Rows),
		Switched: make([]byte, p.Rows),
		Touched:  make([]byte, p.Rows),
		Changed:  make([]byte, p.Cols),
		q:        q,
		stale:    make([]byte, p.Cols),
	}
	g.rescale = blocks.New(p, g.rescaleRows)
	g.update = blocks.New(p, g.updateRows)
	g.setScale(scale)
	g.makeSpaces()
	entries := g.estimate()
	if entries > limit {
		return nil
	}
	g.findPeriodic()
	coarse := g.assemble(entries)
	g.Coarse = quadratic.NewHessian(coarse)
	return g
}

func (g *Product) makeSpaces() {
	count, _ := blocks.Split(g.P)
	threads := min(count, runtime.GOMAXPROCS(0), maxSpaces)
	span := rowSpan(g.q, g.P)
	g.spaces = make(chan *space, threads)
	for range threads {
		g.spaces <- &space{fine: newAccumulator(span), coarse: newAccumulator(g.P.Cols)}
	}
}

func (g *Product) findPeriodic() {
	g.periodic = make([]bool, g.P.Rows)
	rows := blocks.New(g.R, func(from, to int) (none blocks.Sums) {
		for i := max(from, period); i < to; i++ {
			g.periodic[i] = blocks.Shifted(g.R, i-period, i)
		}
		return none
	})
	rows.Run()
}

func (g *Product) setScale(fineScale []float64) {
	g.fineScale = fineScale
	g.rescale.Run()
	g.fineScale = nil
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
	room := (entries/n + 1) * size
	c := &linalg.Sparse{Rows: n, Cols: n, Ptr: make([]int, n+1)}
	c.Index = make([]int32, count*room)
	c.Value = make([]float64, count*room)
	parts := make([]linalg.Sparse, count)
	linalg.Parallel(count, linalg.JobFunc(func(b int) {
		part := &parts[b]
		part.Index = c.Index[b*room:][:0:room]
		part.Value = c.Value[b*room:][:0:room]
		g.appendRows(part, c.Ptr[1:], b*size, min((b+1)*size, n))
	}))
	for i := range n {
		c.Ptr[i+1] += c.Ptr[i]
	}
	overflowed := slices.ContainsFunc(parts, func(part linalg.Sparse) bool { return len(part.Index) > room })
	if overflowed { // Closing up in place could then overwrite a later share.
		c.Index = make([]int32, c.Ptr[n])
		c.Value = make([]float64, c.Ptr[n])
	}
	c.Index = c.Index[:0]
	c.Value = c.Value[:0]
	for _, part := range parts {
		c.Index = append(c.Index, part.Index...)
		c.Value = append(c.Value, part.Value...)
	}
	return c
}

// appendRows adds the entries of some rows of the product to part, and notes their lengths.
func (g *Product) appendRows(part *linalg.Sparse, lengths []int, from, to int) {
	s := <-g.spaces
	defer g.release(s)
	index, values := part.Index, part.Value
	for i := from; i < to; i++ {
		start := len(index)
		if g.repeats(s, i) {
			for k := start - lengths[i-1]; k < start; k++ {
				index = append(index, index[k]+1)
				values = append(values, values[k])
			}
		} else {
			columns := g.row(s, i)
			slices.Sort(columns)
			for _, j := range columns {
				index = append(index, j)
				values = append(values, s.coarse.take(j))
			}
		}
		s.latest = i
		lengths[i] = len(index) - start
	}
	part.Index, part.Value = index, values
}

// estimate returns the number of entries that a sample of rows suggests.
func (g *Product) estimate() int {
	const samples = 64
	s := <-g.spaces
	defer g.release(s)
	entries := 0
	for k := range samples {
		// Multiples of the golden ratio spread evenly, and in step with no grid.
		_, place := math.Modf(float64(k) * math.Phi)
		columns := g.row(s, int(place*float64(g.P.Cols)))
		for _, j := range columns {
			s.coarse.take(j)
			entries++
		}
	}
	return entries * g.P.Cols / samples
}
