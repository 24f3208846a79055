package run

import (
	"fmt"
	"math"

	"github.com/magma-opt/magma/problems/memory"
)

// answers holds the answers along a path as the columns of a matrix, row by row
// as it will be written, so that there is only ever one copy.
type answers struct {
	data   []float64
	points int // that there is room for
	added  int
}

func newAnswers(size, points int) (*answers, error) {
	const bytesPerEntry = 8
	what := fmt.Sprintf("--out, with %d answers of %d entries,", points, size)
	if err := memory.Check(bytesPerEntry*float64(size)*float64(points), what); err != nil {
		return nil, err
	}
	return &answers{data: make([]float64, size*points), points: points}, nil
}

func (a *answers) add(answer []float64) {
	for i, v := range answer {
		// A page that is never written takes no memory, and most of a sparse path is +0.
		if math.Float64bits(v) != 0 {
			a.data[i*a.points+a.added] = v
		}
	}
	a.added++
}

// matrix returns the answers so far. No more can be added afterwards.
func (a *answers) matrix() (data []float64, cols int) {
	if a.added < a.points {
		rows := len(a.data) / a.points
		for i := range rows {
			copy(a.data[i*a.added:], a.data[i*a.points:][:a.added])
		}
		a.data, a.points = a.data[:rows*a.added], a.added
	}
	return a.data, a.added
}
