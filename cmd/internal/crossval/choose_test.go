package crossval

import (
	"math"
	"testing"

	"github.com/magma-opt/magma/cmd/internal/result"
)

func pathOf(standardError float64, errs ...float64) (path []result.Penalty) {
	for _, e := range errs {
		path = append(path, result.Penalty{Estimate: result.Estimate{Error: result.Number(e), StandardError: result.Number(standardError)}})
	}
	return path
}

func TestChoosePassesOverOverflowAndPrefersTheGreaterPenalty(t *testing.T) {
	least, oneSE, err := choose(pathOf(1, math.NaN(), 9, 4, 5, 3, 3, math.Inf(1)))
	if least != 4 || oneSE != 2 || err != nil {
		t.Errorf("chose %d and %d (%v), want 4 and 2", least, oneSE, err)
	}
	if _, _, err := choose(pathOf(math.NaN(), math.Inf(1), math.Inf(1))); err == nil {
		t.Error("chose among errors that all overflow")
	}
}
