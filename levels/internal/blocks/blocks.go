package blocks

import "github.com/magma-opt/magma/framework/linalg"

// most is the largest number of blocks that a loop is cut into.
const most = 64

// grain is the number of entries that is worth a block of its own.
const grain = 1 << 14

// Split returns the number and the size of the blocks for the columns of a,
// which are also its rows if it is symmetric.
func Split(a *linalg.Sparse) (count, size int) {
	count = max(1, min((a.Entries()+a.Cols)/grain, most))
	size = max(1, (a.Cols+count-1)/count)
	return (a.Cols + size - 1) / size, size
}

// Sums are what a loop adds up.
type Sums [2]float64

// Loop is a loop that allocates nothing when it runs.
type Loop struct {
	body    func(from, to int) Sums
	n, size int
	sums    []Sums
}

// New returns the loop that calls body on each block of the columns of a.
func New(a *linalg.Sparse, body func(from, to int) Sums) *Loop {
	count, size := Split(a)
	return &Loop{body: body, n: a.Cols, size: size, sums: make([]Sums, count)}
}

// Run runs the loop.
func (l *Loop) Run() (total Sums) {
	linalg.Parallel(len(l.sums), l)
	for _, sums := range l.sums {
		for k, v := range sums {
			total[k] += v
		}
	}
	return total
}

// Block implements linalg.Job.
func (l *Loop) Block(b int) { l.sums[b] = l.body(b*l.size, min((b+1)*l.size, l.n)) }
