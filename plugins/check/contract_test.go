package check_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/plugins/check"
)

// hinge is the squared hinge loss, but for its fault.
type hinge struct{ fault string }

func (h hinge) Eval(value, slope, curvature, z, b []float64) {
	for i := range z {
		short := max(0, 1-b[i]*z[i])
		value[i], slope[i], curvature[i] = short*short/2, -b[i]*short, math.Ceil(min(short, 1))*(1+btof(h.fault == "curvature"))
	}
}

func (h hinge) Conjugate(value, u, b []float64) {
	for i := range u {
		value[i] = u[i]*u[i]/2 + u[i]*b[i]*(1+btof(h.fault == "conjugate")/2)
		if u[i]*b[i] > 0 && h.fault != "domain" {
			value[i] = math.Inf(1)
		}
	}
}

// ownL1 is |x|_1 as a term of the user's own, but for its fault.
type ownL1 struct {
	terms.Penalty
	fault string
}

func (g ownL1) Near([]float64) terms.Penalty {
	return terms.Penalty{L1: terms.Each{1 + btof(g.fault == "near")}}
}

// skewed is a matrix whose transpose is off.
type skewed struct{ linalg.Products }

func (a skewed) MulTransVec(dst, v []float64) {
	a.Products.MulTransVec(dst, v)
	dst[0] *= 2
}

func TestContractsOfALinearModel(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	data, b := make([]float64, 20*8), make([]float64, 20)
	for k := range data {
		data[k], b[k%20] = random.NormFloat64(), float64(2*random.IntN(2)-1)
	}
	for _, f := range []fault{
		{name: ""},
		{name: "curvature", checks: "loss", advice: "the slope changes at"},
		{name: "conjugate", checks: "loss", advice: "makes the gap false"},
		{name: "domain", checks: "loss", advice: "must be +Inf"},
		{name: "near", checks: "separable term", advice: "Near"},
		{name: "transpose", checks: "gradient, matrix", advice: "exact transposes"},
	} {
		t.Run(f.name, func(t *testing.T) {
			var a linalg.Matrix = linalg.NewDense(20, 8, data, linalg.ColMajor)
			if f.name == "transpose" {
				a = linalg.FromProducts(skewed{a})
			}
			var g framework.Term = ownL1{terms.Penalty{L1: terms.Each{1}}, f.name}
			l, err := linear.NewLevel(linear.Model{A: a, B: b, Loss: hinge{f.name}}, g)
			if err != nil {
				t.Fatal(err)
			}
			f.expect(t, check.Level(t.Context(), l), "")
			if r, _ := framework.Solve(t.Context(), l, framework.AGM{}, framework.Settings{MaxIterations: 500}); f.name == "conjugate" && r.Status == framework.Converged {
				t.Errorf("a false gap of %v was believed", r.Certificate.Value)
			}
		})
	}
}
