package smoothers

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// Each method has its own stream of random numbers from the seed.
const apcgStream, svrgStream = 1, 2

// squaresData is the data of a framework.Regression, which APCG and SVRG read a
// part at a time.
type squaresData struct {
	a          linalg.Matrix
	b          []float64
	rows, cols int
}

func newSquaresData(l framework.Level) (d squaresData, err error) {
	if r, ok := l.(framework.Regression); ok {
		d.a, d.b = r.Regression()
	}
	if d.a == nil {
		return d, errors.New("the method needs the matrix of a least-squares problem (framework.Regression), as lasso and bucket have")
	}
	d.rows, d.cols = d.a.Dims()
	// The variables are the columns, and perhaps an error for each row.
	fits := l.Dim() == d.cols || l.Dim() == d.cols+d.rows
	if !fits || len(d.b) != d.rows {
		return d, fmt.Errorf("a %d x %d matrix and %d responses do not fit %d variables", d.rows, d.cols, len(d.b), l.Dim())
	}
	return d, nil
}

// residual sets r = Ax + e - b at the point w, which is x followed by e, if any.
func (d squaresData) residual(r, w []float64) {
	d.a.MulVec(r, w[:d.cols])
	linalg.Axpy(r, -1, d.b)
	e := w[d.cols:]
	if len(e) > 0 {
		linalg.Axpy(r, 1, e)
	}
}

// curvatureOf estimates |A|^2 from below, by power iteration from a random
// point. It overwrites x and r, which have the sizes of a row and a column.
func curvatureOf(a linalg.View, rng *rand.Rand, x, r []float64, iterations int) float64 {
	return linalg.PowerIteration(x, iterations, rng, func(v []float64) {
		a.MulVec(r, v)
		a.MulTransVec(v, r)
	})
}

// epochs returns the number of iterations to take in one call. These methods do
// not see |x - prox(x)|, so a solve that stops on it must look often.
func epochs(r framework.Request) int {
	const often = 8
	if r.Mapping > 0 {
		return min(r.Iterations, often)
	}
	return r.Iterations
}
