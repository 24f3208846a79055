package lasso

import (
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/problems/files"
	"github.com/magma-opt/magma/problems/internal/folds"
)

func TestAFoldCopiesNoMatrix(t *testing.T) {
	const rows, cols, count = 1000, 400, 4
	r, data, b := rand.New(rand.NewPCG(1, 2)), make([]float64, rows*cols), make([]float64, rows)
	for k := range data {
		data[k] = r.NormFloat64()
	}
	for i := range b {
		b[i] = data[i*cols]
		data[i*cols] += 1e6 // The column is far from 0, as dates are.
	}
	s := study{split: folds.Deal(make([]int, rows), count, 0)}
	s.data = &files.Regression{Data: files.Data{A: linalg.NewDense(rows, cols, data, linalg.RowMajor)}, B: b}
	s.problem.Path, s.options = 1, Options{Intercept: true, Standardize: true, Shape: &Shape{}}
	in, err := s.SetUp(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for k := range in.Stages {
		in.Stage(k)
		if _, err := in.Finish(make([]float64, cols)); err != nil {
			t.Fatal(err)
		}
	}
	runtime.ReadMemStats(&after)
	if spent := after.TotalAlloc - before.TotalAlloc; spent > 8*rows*cols {
		t.Errorf("%d folds took %d bytes, and the matrix has %d", count, spent, 8*rows*cols)
	}
}

func TestDeviances(t *testing.T) {
	for _, c := range []struct {
		loss       linear.Loss
		z, b, want float64
	}{
		{linear.Squares{}, 1, 4, 9},
		{linear.Huber{Width: 2}, 1, 2, 1},
		{linear.Huber{Width: 2}, 1, 6, 16},
		{linear.Logistic{}, 0, -1, 2 * math.Ln2},
		{linear.Logistic{}, 50, -1, 10 * math.Ln10},
		{linear.Poisson{}, 0, 0, 2},
		{linear.Poisson{}, math.Ln2, 4, 8*math.Ln2 - 4},
	} {
		if got := deviances(c.loss, []float64{c.z}, []float64{c.b})[0]; math.Abs(got-c.want) > 1e-12 {
			t.Errorf("%T at %v, for the response %v: %v, want %v", c.loss, c.z, c.b, got, c.want)
		}
	}
}

func TestSummarisedFoldsHaveTheErrorsOfTheirRows(t *testing.T) {
	const rows, cols, count = 2000, 6, 3
	r, data, b, weights := rand.New(rand.NewPCG(1, 3)), make([]float64, rows*cols), make([]float64, rows), make([]float64, rows)
	for k := range data {
		data[k] = 3 + float64(1+k%cols)*r.NormFloat64()
	}
	for i := range b {
		b[i], weights[i] = 5+data[i*cols]-data[i*cols+2]/4+r.NormFloat64(), float64(r.IntN(4))
	}
	for _, o := range []Options{{Intercept: true, Standardize: true, Shape: &Shape{Weights: weights}}, {Shape: &Shape{Ridge: 0.5}}} {
		o.Loss = linear.Squares{}
		s := study{split: folds.Deal(make([]int, rows), count, 0), matrix: linalg.NewDense(rows, cols, data, linalg.RowMajor)}
		s.data, s.options = &files.Regression{B: b}, o
		small := s.summarised(1e-6)
		if len(small.data.B) != 2*(cols+1)*count || len(s.summarised(1e-13).data.B) != rows {
			t.Fatalf("the summary has %d rows, or is used beyond its accuracy", len(small.data.B))
		}
		x := []float64{1, 0, -2, 0.5, 0, 0.1}
		for k := range count {
			var seen [2][]float64
			for i, from := range []study{s, small} {
				f, err := from.newFold(k)
				if err != nil {
					t.Fatal(err)
				}
				grad, score := make([]float64, cols), f.score(x, from.options.Shape.Weights)
				value := f.Eval(grad, x)
				seen[i] = append(grad, value, f.weight, score[0].Value, score[1].Value)
			}
			if !floats.EqualApprox(seen[0], seen[1], 1e-10) {
				t.Errorf("fold %d: the rows give %v, and the summary %v", k, seen[0], seen[1])
			}
		}
	}
}
