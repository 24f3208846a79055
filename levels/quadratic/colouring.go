package quadratic

import (
	"slices"

	"github.com/magma-opt/magma/levels/internal/blocks"
)

// Colouring cuts the variables into blocks, and colours them so that blocks of one
// colour are not coupled. Changing those at the same time is then the same as
// changing one after another.
type Colouring struct {
	// Size is that of each block but the last.
	Size int
	// Colours lists the blocks of each colour.
	Colours [][]int
}

// Colouring returns one that depends on the pattern of Q alone.
func (l *Level) Colouring() *Colouring {
	if l.colouring == nil {
		l.colouring = l.Hessian.colour()
	}
	return l.colouring
}

func (h *Hessian) colour() *Colouring {
	const fewestBlocks = 4 // Two colours of two blocks keep two threads busy.
	n := h.Q.Cols
	count, size := blocks.Split(h.Q)
	// Blocks wider than the band need only two colours.
	band := 0
	for b := range count {
		band = max(band, b*size-h.firstCoupled(b*size, size))
	}
	if band > size && fewestBlocks*band <= n {
		size = band
		count = (n + band - 1) / band
	}
	c := &Colouring{Size: size}
	for b := range count {
		first := h.firstCoupled(b*size, size)
		endsBefore := func(colour []int) bool {
			last := colour[len(colour)-1]
			return (last+1)*size <= first
		}
		k := slices.IndexFunc(c.Colours, endsBefore)
		if k < 0 {
			k = len(c.Colours)
			c.Colours = append(c.Colours, nil)
		}
		c.Colours[k] = append(c.Colours[k], b)
	}
	return c
}

// firstCoupled returns the first variable that is in a block or coupled to it.
func (h *Hessian) firstCoupled(from, size int) int {
	q := h.Q
	first := from
	for i := from; i < min(from+size, q.Cols); i++ {
		if q.Ptr[i] < q.Ptr[i+1] && (i == from || !h.Repeats(i)) {
			first = min(first, int(q.Index[q.Ptr[i]]))
		}
	}
	return first
}
