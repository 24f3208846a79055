package lasso_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/problems/lasso"
)

// squaredHinge is the manual's loss of one's own.
type squaredHinge struct{}

func (squaredHinge) Eval(value, slope, curvature, z, b []float64) {
	for i := range z {
		short := max(0, 1-b[i]*z[i])
		value[i], slope[i], curvature[i] = short*short, -2*b[i]*short, 2*math.Ceil(min(short, 1))
	}
}

func (squaredHinge) Conjugate(value, u, b []float64) {
	for i := range u {
		if value[i] = b[i]*u[i] + u[i]*u[i]/4; b[i]*u[i] > 0 {
			value[i] = math.Inf(1)
		}
	}
}

// BenchmarkOwnLoss reports its time over that of the logistic loss on the same labels.
func BenchmarkOwnLoss(b *testing.B) {
	for name, size := range map[string][2]int{"small": {72, 7000}, "wide": {800, 8000}, "tall": {30_000, 120}} {
		data, labels := correlated(rand.New(rand.NewPCG(1, 1)), size[0], size[1], 0.9)
		for i, v := range labels {
			labels[i] = math.Copysign(1, v)
		}
		solve := func(b *testing.B, loss linear.Loss) float64 {
			began := time.Now()
			l, err := lasso.New(linalg.NewDense(size[0], size[1], data, linalg.ColMajor), labels, lasso.Options{Loss: loss})
			if err != nil || l.SetLambda(0.01*l.MaxLambda()) != nil {
				b.Fatal(err)
			}
			if r, err := framework.Solve(b.Context(), l, usual, framework.Settings{}); err != nil || r.Status != framework.Converged {
				b.Fatal(r.Status, err)
			}
			return time.Since(began).Seconds()
		}
		b.Run(name, func(b *testing.B) {
			var own, stock float64
			for b.Loop() {
				own, stock = own+solve(b, squaredHinge{}), stock+solve(b, linear.Logistic{})
			}
			b.ReportMetric(own/stock, "ratio")
		})
	}
}
