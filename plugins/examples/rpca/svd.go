// Singular value decompositions of tall matrices. The work on the long side is all in matrix
// products, and gonum factorises only what is left: matrices as small as the short side.

package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework/linalg"
)

// negligible is the share of a matrix that is put down to rounding.
const negligible = 1e-14

// svd is left diag(values) right', with orthonormal columns and falling positive values.
// right may have further columns: those of the values that were dropped.
type svd struct {
	left, right matrix
	values      []float64
}

// zeroSVD is that of zeros in the shape of a.
func zeroSVD(a matrix) svd { return svd{left: newMatrix(a.rows, 0), right: newMatrix(a.cols, 0)} }

func (s svd) rank() int { return len(s.values) }

func (s svd) rowSpace() matrix { return s.right.leading(s.rank()) }

func (s svd) factored() factored { return factored{s.left, s.rowSpace().scaled(s.values)} }

// shrink returns a with each singular value lowered by the threshold, and those dropped that
// this leaves at 0. That is the prox of the nuclear norm.
//
// The Gram matrix squares the condition number, so it only supplies a basis.
func shrink(a matrix, threshold float64) svd {
	if a.cols == 0 {
		return zeroSVD(a)
	}
	gram := a.gram()
	if !linalg.IsFinite(linalg.MaxNorm(gram.entries)) {
		return svd{left: newMatrix(a.rows, 1), right: newMatrix(a.cols, 1), values: []float64{math.NaN()}}
	}
	_, basis := eigen(gram)
	return shrinkWithin(a, basis, threshold)
}

// shrinkWithin is shrink for the projection of a on the range of a basis. If the basis is
// near the leading right singular vectors, those of the result are nearer: it is a step of
// subspace iteration.
func shrinkWithin(a, basis matrix, threshold float64) svd {
	image, whitening := whiten(a.times(basis))
	if whitening.cols == 0 {
		return zeroSVD(a)
	}
	// With the orthonormal Q = image whitening, the projection is Q (a'Q)'.
	small := a.transposeTimes(image).times(whitening)
	right, values, rotation := smallSVD(small)
	floor := threshold + negligible*values[0]
	if rank := slices.IndexFunc(values, func(v float64) bool { return v <= floor }); rank >= 0 {
		values = values[:rank]
	}
	floats.AddConst(-threshold, values)
	left := image.times(whitening.times(rotation.leading(len(values))))
	return svd{left: left, right: right, values: values}
}

// whiten returns an orthonormal basis of the range of a, as the product of two factors.
func whiten(a matrix) (image, whitening matrix) {
	const (
		// A Gram matrix gives a basis that is off by rounding over its least eigenvalue. Under
		// this one, the result is whitened again.
		wellConditioned = 1e-2
		dependent       = 1e-13 // An eigenvalue under this is noise.
	)
	for {
		gram := a.gram()
		units := equilibrate(gram)
		values, vectors := eigen(gram)
		var kept int
		for kept < len(values) && values[kept] > dependent {
			floats.Mul(vectors.column(kept), units)
			floats.Scale(1/math.Sqrt(values[kept]), vectors.column(kept))
			kept++
		}
		whitening = vectors.leading(kept)
		if kept == 0 || values[kept-1] > wellConditioned {
			return a, whitening
		}
		a = a.times(whitening)
	}
}

// equilibrate makes gram that of unit columns, and returns the factors on those.
func equilibrate(gram matrix) (units []float64) {
	units = make([]float64, gram.cols)
	for j := range units {
		if square := gram.column(j)[j]; square > 0 {
			units[j] = 1 / math.Sqrt(square)
		}
	}
	for j, unit := range units {
		floats.Mul(gram.column(j), units)
		floats.Scale(unit, gram.column(j))
	}
	return units
}

// eigen returns the falling eigenvalues of a positive semidefinite matrix, and their vectors.
func eigen(a matrix) (values []float64, vectors matrix) {
	var e mat.EigenSym
	if !e.Factorize(mat.NewSymDense(a.cols, a.entries), true) {
		panic("rpca: an eigenvalue decomposition failed") // It cannot, for finite entries.
	}
	var rising mat.Dense
	e.VectorsTo(&rising)
	values = e.Values(nil)
	slices.Reverse(values)
	vectors = newMatrix(a.rows, a.cols)
	for j := range a.cols {
		mat.Col(vectors.column(j), a.cols-1-j, &rising)
	}
	return values, vectors
}

// smallSVD returns the thin decomposition of a.
func smallSVD(a matrix) (left matrix, values []float64, right matrix) {
	var s mat.SVD
	if !s.Factorize(a.transposeView().T(), mat.SVDThin) {
		panic("rpca: a singular value decomposition failed")
	}
	var u, v mat.Dense
	s.UTo(&u)
	s.VTo(&v)
	return fromGonum(&u), s.Values(nil), fromGonum(&v)
}

// extend returns cols orthonormal columns. They are those of basis, then what is new in each
// of the candidates in turn, and then any.
func extend(basis, candidates matrix, cols int) matrix {
	extended := newMatrix(basis.rows, cols)
	copy(extended.entries, basis.entries)
	have := basis.cols
	for k := 0; have < cols; k++ {
		v := extended.column(have)
		if k < candidates.cols {
			copy(v, candidates.column(k))
		} else {
			copy(v, gaussian(basis.rows, 1, uint64(k)).entries)
		}
		if orthonormalise(v, extended.leading(have)) {
			have++
		}
	}
	return extended
}

// orthonormalise makes v a unit vector at right angles to the basis, unless it is too near that.
func orthonormalise(v []float64, basis matrix) (ok bool) {
	const (
		leastNew = 1e-8
		passes   = 2 // The second takes out what rounding left of the first.
	)
	before := linalg.Norm(v)
	for range passes {
		for _, b := range basis.columns() {
			linalg.Axpy(v, -linalg.Dot(b, v), b)
		}
	}
	after := linalg.Norm(v)
	if after <= leastNew*before {
		return false
	}
	floats.Scale(1/after, v)
	return true
}
