package galerkin

import (
	"bytes"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/internal/blocks"
)

// Switch turns variable i off or on. The product follows at the next Update.
func (g *Product) Switch(i int, off bool) {
	g.Off[i] = off
	g.Switched[i] = 1
}

// Renew makes every row due at the next Update, for a Q that has new values and the given scale.
func (g *Product) Renew(scale []float64) {
	g.setScale(scale)
	g.renewed = true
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
		marks[i] = 0
		found = true
		if own {
			dst[i] = 1
		}
	}
	return found
}

func (g *Product) updateRows(from, to int) (none blocks.Sums) {
	s := <-g.spaces
	defer g.release(s)
	// The first row is always examined: it must not be taken to repeat one that another thread updates.
	followsChange := true
	for i := from; i < to; i++ {
		stale := g.renewed || g.stale[i] == 1
		if stale {
			g.recompute(s, i)
		}
		if stale || followsChange {
			g.Coarse.Examine(i, i > from)
		}
		followsChange = stale
	}
	return none
}

// recompute renews the values of row i. Its pattern stays, with the entries that come
// from variables that are off.
func (g *Product) recompute(s *space, i int) {
	c := g.Coarse.Q
	columns, values := c.Column(i)
	if g.repeats(s, i) && samePattern(c, i) {
		copy(values, c.Value[c.Ptr[i-1]:])
	} else {
		g.row(s, i)
		for k, j := range columns {
			values[k] = s.coarse.take(j)
		}
	}
	s.latest = i
	g.stale[i] = 0
	g.Changed[i] = 1
}

// samePattern reports whether column i of c has the rows of the one before, plus 1.
func samePattern(c *linalg.Sparse, i int) bool {
	before, _ := c.Column(i - 1)
	rows, _ := c.Column(i)
	return slices.EqualFunc(before, rows, func(a, b int32) bool { return a+1 == b })
}
