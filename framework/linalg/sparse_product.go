package linalg

import (
	"slices"
	"sync"
)

// MulVec sets dst = A x. For a symmetric matrix MulTransVec is faster.
func (a *Sparse) MulVec(dst, x []float64) {
	checkShape(a, len(dst), len(x))
	// Each block needs a vector of its own to sum into, so there are few, and only if A is long.
	const mostBlocks, entriesARow = 4, 8
	blocks := min(a.Entries()/(grain+entriesARow*a.Rows), mostBlocks)
	if blocks < 2 {
		a.addColumns(dst, x, 0, a.Cols)
		return
	}
	blocks &^= 1 // An even number shares out better.
	job := sparseJobs.Get().(*sparseJob)
	partial := Resize(job.partial, (blocks-1)*a.Rows) // The first block sums into dst.
	*job = sparseJob{a: a, dst: dst, v: x, size: ceilDiv(a.Entries(), blocks), partial: partial}
	Parallel(blocks, (*scatterJob)(job))
	for b := range blocks - 1 {
		Axpy(dst, 1, job.partial[b*a.Rows:])
	}
	job.release()
}

// addColumns sets dst to the part of A x that comes from the given columns.
func (a *Sparse) addColumns(dst, x []float64, from, to int) {
	clear(dst)
	for j := from; j < to; j++ {
		if x[j] != 0 {
			a.addColumn(dst, x[j], j)
		}
	}
}

// MulTransVec sets dst = A' v.
func (a *Sparse) MulTransVec(dst, v []float64) {
	checkShape(a, len(v), len(dst))
	// Empty columns at the end start one past the last entry, and need a block too.
	blocks, size := split(a.Entries()+1, gatherCost*a.Entries(), 1, manyBlocks)
	job := sparseJobs.Get().(*sparseJob)
	*job = sparseJob{a: a, dst: dst, v: v, size: size, partial: job.partial}
	Parallel(blocks, (*gatherJob)(job))
	job.release()
}

// sparseJob is the state of one product. Its blocks have equal entries, since the
// columns of words or of categories are of very unequal lengths.
type sparseJob struct {
	a       *Sparse
	dst, v  []float64
	size    int // of a block, in entries
	partial []float64
}

var sparseJobs = sync.Pool{New: func() any { return new(sparseJob) }}

func (p *sparseJob) release() {
	*p = sparseJob{partial: p.partial}
	sparseJobs.Put(p)
}

// columns returns those that start in block b.
func (p *sparseJob) columns(b int) (from, to int) {
	starts := p.a.Ptr[:p.a.Cols]
	from, _ = slices.BinarySearch(starts, b*p.size)
	to, _ = slices.BinarySearch(starts, (b+1)*p.size)
	return from, to
}

type scatterJob sparseJob

func (p *scatterJob) Block(b int) {
	dst := p.dst
	if b > 0 {
		dst = p.partial[(b-1)*len(dst):][:len(dst)]
	}
	from, to := (*sparseJob)(p).columns(b)
	p.a.addColumns(dst, p.v, from, to)
}

type gatherJob sparseJob

func (p *gatherJob) Block(b int) {
	a, dst, v := p.a, p.dst, p.v
	from, to := (*sparseJob)(p).columns(b)
	for j := from; j < to; j++ {
		if a.columnLength(j) >= longColumn {
			dst[j] = a.dotColumn(j, v)
			continue
		}
		sum := 0.0
		rows, values := a.Column(j)
		for k, i := range rows {
			sum += values[k] * v[i]
		}
		dst[j] = sum
	}
}

// longColumn is the length from which a column is worth a call and several sums.
const longColumn = 16

// dotColumn keeps four sums, so that no addition waits for the one before.
func (a *Sparse) dotColumn(j int, v []float64) float64 {
	rows, values := a.Column(j)
	var s0, s1, s2, s3 float64
	for ; len(rows) >= 4 && len(values) >= 4; rows, values = rows[4:], values[4:] {
		s0 += values[0] * v[rows[0]]
		s1 += values[1] * v[rows[1]]
		s2 += values[2] * v[rows[2]]
		s3 += values[3] * v[rows[3]]
	}
	for k, i := range rows {
		s0 += values[k] * v[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func (a *Sparse) addColumn(dst []float64, weight float64, j int) {
	rows, values := a.Column(j)
	values = values[:len(rows)]
	for k, i := range rows {
		dst[i] += weight * values[k]
	}
}

func (a *Sparse) addWeightedColumn(dst []float64, factor float64, weights []float64, j int) {
	rows, values := a.Column(j)
	values = values[:len(rows)]
	weights = weights[:len(dst)]
	for k, i := range rows {
		dst[i] += factor * values[k] * weights[i]
	}
}
