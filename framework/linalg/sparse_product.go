package linalg

import "sync"

// MulVec sets dst = A x. For a symmetric matrix MulTransVec is faster.
func (a *Sparse) MulVec(dst, x []float64) {
	checkShape(a, len(dst), len(x))
	clear(dst)
	for j, w := range x {
		if w != 0 {
			a.addColumn(dst, w, j)
		}
	}
}

// MulTransVec sets dst = A' v.
func (a *Sparse) MulTransVec(dst, v []float64) {
	checkShape(a, len(v), len(dst))
	blocks, size := split(a.Cols, 2*a.Entries(), 8, 64)
	job := gatherJobs.Get().(*gatherJob)
	*job = gatherJob{a, dst, v, size}
	Parallel(blocks, job)
	*job = gatherJob{}
	gatherJobs.Put(job)
}

type gatherJob struct {
	a      *Sparse
	dst, v []float64
	size   int
}

var gatherJobs = sync.Pool{New: func() any { return new(gatherJob) }}

func (g *gatherJob) Block(b int) {
	a, dst, v := g.a, g.dst, g.v
	for j := b * g.size; j < min((b+1)*g.size, a.Cols); j++ {
		dst[j] = a.dotColumn(j, v)
	}
}

func (a *Sparse) dotColumn(j int, v []float64) (sum float64) {
	rows, values := a.Column(j)
	for k, i := range rows {
		sum += values[k] * v[i]
	}
	return sum
}

func (a *Sparse) addColumn(dst []float64, weight float64, j int) {
	rows, values := a.Column(j)
	for k, i := range rows {
		dst[i] += weight * values[k]
	}
}

func (a *Sparse) addWeightedColumn(dst []float64, factor float64, weights []float64, j int) {
	rows, values := a.Column(j)
	weights = weights[:len(dst)]
	for k, i := range rows {
		dst[i] += factor * values[k] * weights[i]
	}
}
