package check

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// extremes returns about the directions in which f curves least and most at x.
// Random ones would show only the mean curvature. It is the Rayleigh-Ritz method
// on a Krylov space of the Hessian, whose products are differences of gradients.
func (p *probe) extremes(x []float64) (least, most []float64) {
	const steps = 30
	grad, v := p.gradient(x), p.direction(len(x))
	var basis [][]float64
	var h [steps * steps]float64
	for k := range min(steps, len(x)) {
		w := minus(p.gradient(along(x, p.scale/1e3, v)), grad)
		if firstNonFinite(w) >= 0 {
			break
		}
		basis = append(basis, v)
		length := norm(w)
		for range 2 { // Once leaves w far from orthogonal if it nearly lies in the space.
			for j, u := range basis {
				c := linalg.Dot(u, w)
				h[j*steps+k] += c
				linalg.Axpy(w, -c, u)
			}
		}
		v = unit(w)
		if norm(w) <= slack*length {
			break
		}
	}
	var eigen mat.EigenSym
	if basis == nil || !eigen.Factorize(mat.NewSymDense(steps, h[:]).SliceSym(0, len(basis)), true) {
		return v, v
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	least, most = make([]float64, len(x)), make([]float64, len(x))
	for j, u := range basis {
		linalg.Axpy(least, vectors.At(j, 0), u)
		linalg.Axpy(most, vectors.At(j, len(basis)-1), u)
	}
	return least, most
}

// chords calls visit with pairs of feasible points: the samples, and near and far
// ones along the directions of extreme curvature.
func (p *probe) chords(visit func(x, y []float64) error) error {
	for i, x := range p.points[:min(3, len(p.points))] {
		if i == len(p.curved) {
			least, most := p.extremes(x)
			p.curved = append(p.curved, [2][]float64{least, most})
		}
		for _, h := range []float64{1e-3, -0.1, 1, -10} {
			for _, d := range p.curved[i] {
				if err := pairs([][]float64{x, p.feasible(along(x, h*p.scale, d))}, visit); err != nil {
					return err
				}
			}
		}
	}
	return pairs(p.points, visit)
}

// convexity reads values only, so that a wrong gradient is not blamed on f.
func (p *probe) convexity() error {
	return p.chords(func(x, y []float64) error {
		if mean, middle := (p.f(x)+p.f(y))/2, p.f(between(x, 0.5, y)); middle > mean+p.noise(x)+p.noise(y) {
			return fmt.Errorf("f is not convex: midway between two points it is %.6g, above their mean by %.3g; look for a wrong sign or an indefinite matrix", middle, middle-mean)
		}
		return nil
	})
}

func (p *probe) lipschitz() error {
	bound, steepest := framework.LipschitzOf(p.level), 0.0
	if bound == 0 {
		return skip("the level gives no bound, so steps are found by backtracking")
	}
	_ = p.chords(func(x, y []float64) error {
		gx, gy := p.gradient(x), p.gradient(y)
		if rate := (norm(minus(gx, gy)) - slack*(norm(gx)+norm(gy)+bound*norm(x))) / norm(minus(x, y)); finite(rate) {
			steepest = max(steepest, rate)
		}
		return nil
	})
	if !finite(bound) || steepest > bound*(1+1e-6) {
		return fmt.Errorf("the bound is %.6g, but the gradient changes at the rate %.6g; return a finite bound of at least that from Lipschitz, or 0 for none", bound, steepest)
	}
	return nil
}

// bend returns an error if the gradient is not affine.
func (p *probe) bend() error {
	return pairs(append([][]float64{along(p.points[0], p.scale, p.direction(len(p.points[0])))}, p.points...), func(x, y []float64) error {
		gx, gy := p.gradient(x), p.gradient(y)
		if norm(minus(p.gradient(between(x, 0.3, y)), between(gx, 0.3, gy))) > 1e-7*(norm(gx)+norm(gy)) {
			return errors.New("IsQuadratic is true, but the gradient is not affine; return false, or accelerated methods will extrapolate wrong gradients")
		}
		return nil
	})
}

// adjointness tests that the Hessian of a quadratic f is symmetric. For
// |Ax - b|^2 / 2 it is the product of the two maps that stand for A' and A.
func (p *probe) adjointness() error {
	if p.bend() != nil {
		return skip("f is not quadratic; test its linear maps with check.Adjoint")
	}
	x := p.points[0]
	grad, u, v := p.gradient(x), p.direction(len(x)), p.direction(len(x))
	hu, hv := minus(p.gradient(along(x, p.scale, u)), grad), minus(p.gradient(along(x, p.scale, v)), grad)
	if a, b := linalg.Dot(hu, v), linalg.Dot(u, hv); math.Abs(a-b) > 1e-7*(norm(hu)+norm(hv))+slack*norm(grad) && p.affineAlong(u) && p.affineAlong(v) {
		return fmt.Errorf("the Hessian is not symmetric: <Hu, v> is %.6g and <u, Hv> is %.6g; where f applies a map A, the gradient must apply its exact transpose, edges included", a/p.scale, b/p.scale)
	}
	return nil
}

// affineAlong guards against an f that is quadratic only in pieces.
func (p *probe) affineAlong(d []float64) bool {
	x := p.points[0]
	return near(p.gradient(along(x, p.scale/3, d)), between(p.gradient(x), 1.0/3, p.gradient(along(x, p.scale, d))))
}

// Adjoint tests that transpose is the transpose of apply, a linear map from
// vectors of length cols to vectors of length rows.
func Adjoint(rows, cols int, apply, transpose func(dst, src []float64)) Report {
	s := newSuite(context.Background(), "linear map", nil)
	s.run("adjointness", func() error { return s.adjoint(rows, cols, 1, apply, transpose) })
	return s.finish()
}

// adjoint tests that back is factor times the transpose of apply.
func (s *suite) adjoint(rows, cols int, factor float64, apply, back func(dst, src []float64)) error {
	call := func(name string, fn func(dst, src []float64), n int, src []float64) []float64 {
		src, returned := s.lend(name, "src", src)
		defer returned()
		dst := unset(n)
		fn(dst, src)
		return dst
	}
	u, v := s.direction(cols), s.direction(rows)
	au, bv := call("the map", apply, rows, u), call("the transpose", back, cols, v)
	floats.Scale(factor, au)
	if a, b := linalg.Dot(au, v), linalg.Dot(u, bv); !(math.Abs(a-b) <= slack*(norm(au)+norm(bv))) {
		return fmt.Errorf("<Au, v> is %.6g but <u, A'v> is %.6g; both maps must set all of dst, and the transpose must mirror each entry of the map, edges included", a, b)
	}
	return nil
}
