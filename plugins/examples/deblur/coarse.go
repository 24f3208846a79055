// A blur wipes out the finest details, so few of them are in the answer, and the
// slow work lies among the coarser coefficients. The coarse level is the same
// problem in those alone, with the details held. Its Hessian is again a
// convolution, on a picture of half the size, so the model is exact at a quarter
// of the cost (Vonesch and Unser, IEEE Trans. Image Process. 18, 2009).

package main

import (
	"context"
	"errors"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// leadingQuarter is the operator that drops the finest details.
type leadingQuarter struct{}

func (leadingQuarter) Uses() framework.Uses { return framework.Uses{} }

func (leadingQuarter) Build(_ context.Context, s framework.Structure) (*framework.Transfer, error) {
	n := s.Size / 4
	if n == 0 {
		return nil, framework.ErrCoarsest
	}
	p := &linalg.Sparse{Rows: s.Size, Cols: n, Ptr: linalg.Sequence(n + 1), Index: make([]int32, n), Value: linalg.Filled(n, 1)}
	for j := range p.Index {
		p.Index[j] = int32(j)
	}
	return &framework.Transfer{P: p, Sigma: 1}, nil
}

// halfSize is the coarse model.
type halfSize struct{}

// Details are held only if the blur leaves them less than this share of their
// energy. Otherwise many are in the answer, and holding them stalls the rest.
const faint = 3e-3

func (halfSize) Coarsen(ctx context.Context, fine framework.Level, op framework.TransferOperator, depth int) (framework.Coarse, error) {
	var r *resolution
	switch l := fine.(type) {
	case *photo:
		r = &l.resolution
	case *reduced:
		r = &l.resolution
	default:
		return nil, errors.New("the half-size model is for the problem deblur")
	}
	if r.rest == nil || depth == 0 && r.gram.halve(highPass).gain() > faint {
		return nil, framework.ErrCoarsest
	}
	s := framework.Structure{Size: fine.Dim()}
	want, _ := leadingQuarter{}.Build(ctx, s)
	t, err := framework.BuildTransfer(ctx, op, s)
	if err != nil {
		return nil, err
	}
	if t.P.Cols != want.P.Cols || !slices.Equal(t.P.Index, want.P.Index) {
		return nil, errors.New("the half-size model needs the operator leading-quarter")
	}
	n, gram := t.P.Cols, r.gram.halve(lowPass)
	return &reduced{
		resolution: resolution{r.rest, gram, r.units[:n], terms.WeightedL1{Weights: r.penalty.Weights[:n]}, make([]float64, n)}, fine: fine, convolution: gram.on(r.rest.shape),
		center: make([]float64, n), slope: make([]float64, fine.Dim()), d: make([]float64, n), work: make([]float64, n),
	}, nil
}

// reduced is a coarse level, and also the framework.Coarse that keeps it. With
// d = x - center, its f is <slope, d> + <d, W G W'd> / 2.
type reduced struct {
	resolution
	fine          framework.Level
	convolution   *filter
	center, slope []float64
	d, work       []float64
}

func (l *reduced) Level() framework.Level { return l }

func (l *reduced) Center(_ context.Context, xH, x []float64) error {
	l.fine.Eval(l.slope, x)
	copy(l.center, x)
	copy(xH, x)
	return nil
}

func (l *reduced) Lift(d, _, xH []float64) {
	clear(d)
	copy(d, xH)
	linalg.Axpy(d[:len(xH)], -1, l.center)
}

func (l *reduced) Eval(grad, x []float64) float64 {
	l.Lift(l.d, nil, x)
	l.draw(l.d)
	l.convolution.apply(l.work, l.picture)
	if grad != nil {
		l.measure(grad, l.work)
		linalg.Axpy(grad, 1, l.slope)
	}
	return linalg.Dot(l.d, l.slope) + linalg.Dot(l.picture, l.work)/2
}

// Search implements framework.Searcher. The model is exact, so the whole step is safe.
func (r *resolution) Search(x, d []float64) (float64, error) {
	linalg.Axpy(x, 1, d)
	return 1, nil
}
