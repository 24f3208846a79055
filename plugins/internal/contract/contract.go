package contract

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
)

// Finding is a contract, with what is wrong or else an empty Fault.
type Finding struct{ Name, Fault string }

// Remote is a level, or a coarse model under one, whose contracts must be checked in another process.
type Remote interface {
	Contracts(x []float64) ([]Finding, error)
}

// Check tests each contract that l takes on, around its feasible point x.
func Check(l framework.Level, x []float64) (findings []Finding) {
	add := func(name string, err error) {
		f := Finding{Name: name}
		if err != nil {
			f.Fault = err.Error()
		}
		findings = append(findings, f)
	}
	random := rand.New(rand.NewPCG(1, 1))
	if own, ok := l.Term().(terms.Separable); ok {
		add("separable term", checkTerm(own, x, random))
	}
	described, ok := l.(linear.Described)
	if !ok || described.Linear() == nil {
		return findings
	}
	m := described.Linear()
	if err := m.Check(); err != nil {
		add("linear model", err)
		return findings
	}
	add("matrix", checkMatrix(m.A, random))
	if loss, isSharp := m.Loss.(linear.Sharp); !isSharp || loss.Band() > 0 {
		add("loss", checkLoss(m.Loss, m.B, random))
		add("linear model", checkModel(l, m, x))
	}
	return findings
}

// slack is the relative error that is put down to rounding, or to a finite difference.
const slack = 1e-5

func differ(a, b, size float64) bool {
	return !(math.Abs(a-b) <= slack*(math.Abs(a)+math.Abs(b)+size))
}

func normals(n int, random *rand.Rand) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

func checkMatrix(a linalg.Matrix, random *rand.Rand) error {
	rows, cols := a.Dims()
	x, u := normals(cols, random), normals(rows, random)
	ax, atu := linalg.Filled(rows, math.NaN()), linalg.Filled(cols, math.NaN())
	a.MulVec(ax, x)
	a.MulTransVec(atu, u)
	if left, right := linalg.Dot(u, ax), linalg.Dot(x, atu); differ(left, right, linalg.Norm(ax)) {
		return fmt.Errorf("u'(Ax) is %.6g and (A'u)'x is %.6g; MulVec and MulTransVec must each set all of dst, and be exact transposes", left, right)
	}
	j, column := random.IntN(cols), make([]float64, rows)
	a.SelectColumns([]int{j}).MulVec(column, []float64{1})
	if product := linalg.Dot(column, u); differ(product, atu[j], linalg.Norm(column)) {
		return fmt.Errorf("column %d from SelectColumns is not the one that the products use", j+1)
	}
	return nil
}

// checkModel compares the level's objective with the one that it describes.
func checkModel(l framework.Level, m *linear.Model, x []float64) error {
	_, cols := m.A.Dims()
	if cols > len(x) || cols < len(x) && m.Complete == nil || m.Term == nil {
		return errors.New("the model needs a Term, and a column for each variable or else a Complete for the others")
	}
	var fit linear.Fit
	fit.At(m, x[:cols])
	x = append([]float64(nil), x...)
	if m.Complete != nil {
		m.Complete(x[cols:], fit.Z)
	}
	own, described := l.Eval(nil, x)+l.Term().Value(x), fit.Value+m.Term.Value(x[:cols])
	if differ(own, described, 0) {
		return fmt.Errorf("f + g is %.9g, but the model from Linear gives %.9g; it must describe the same objective", own, described)
	}
	return nil
}
