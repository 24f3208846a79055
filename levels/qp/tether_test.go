package qp

import (
	"math"
	"testing"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels/quadratic"
)

func TestAStiffRegionHangsByItsWeakLink(t *testing.T) {
	// A chain of springs, of which the last two variables hang by the weak one.
	const weak = 0x1p-20
	springs := []float64{1, 1, 1, weak, 1}
	var is, js []int32
	var values []float64
	for k, stiffness := range springs {
		i, j := int32(k), int32(k+1)
		is = append(is, i, j, i, j)
		js = append(js, i, j, j, i)
		values = append(values, stiffness, stiffness, -stiffness, -stiffness)
	}
	n := len(springs) + 1
	l := quadratic.New(linalg.FromTriplets(n, n, is, js, values), make([]float64, n), terms.Box{}, nil)
	for i, tether := range tethers(l) {
		want := 1.0
		if i >= n-2 {
			want = weak
		}
		if math.Min(tether, 1) != want {
			t.Errorf("variable %d has a tether of %v, want %v", i, tether, want)
		}
	}
}
