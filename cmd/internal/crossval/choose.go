package crossval

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/framework/linalg"
)

// pool returns the mean of the folds' errors, each counted by the weight of its
// rows, and the standard error of that mean, as cv.glmnet has them.
func pool(errs, weights []float64) (mean, standardError float64) {
	mean = stat.Mean(errs, weights)
	variance := stat.MomentAbout(2, errs, mean, weights)
	return mean, math.Sqrt(variance / float64(len(errs)-1))
}

// choose returns the place of the least error in a path of falling penalties, and that of
// the greatest penalty whose error is within one standard error of it. A tie goes to the greater.
func choose(path []result.Penalty) (least, oneSE int, err error) {
	least = -1
	for k, p := range path {
		if linalg.IsFinite(float64(p.Error+p.StandardError)) && (least < 0 || p.Error < path[least].Error) {
			least = k
		}
	}
	if least < 0 {
		return 0, 0, errors.New("the held-out error overflows at every penalty, so none can be chosen; look for a row with extreme values")
	}
	bound := path[least].Error + path[least].StandardError
	return least, slices.IndexFunc(path, func(p result.Penalty) bool { return p.Error <= bound }), nil
}
