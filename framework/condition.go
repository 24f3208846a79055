package framework

import (
	"math"

	"github.com/magma-opt/magma/framework/linalg"
)

// sees is the paper's coarse condition, |R v| > kappa |R| |v|, for the R that
// goes from this stage down to the coarsest. Where the model builds its transfer
// anew in each cycle, R is taken as the identity.
func (s *stage) sees(v []float64, kappa float64) bool {
	if s.normR == 0 {
		s.normR = s.restrictionNorm(len(v))
	}
	return s.restrictedNorm(v) > kappa*s.normR*linalg.Norm(v)
}

// restrictionNorm returns |R| for a stage of n variables.
func (s *stage) restrictionNorm(n int) float64 {
	if s.transfer == nil || s.transfer.P.Rows != n {
		return 1 // Some variables are carried unchanged.
	}
	// Restriction averages, so a constant loses least by it.
	return s.restrictedNorm(linalg.Filled(n, 1)) / math.Sqrt(float64(n))
}

// restrictedNorm returns |R v|. It overwrites the coarse points.
func (s *stage) restrictedNorm(v []float64) float64 {
	for ; s.restricts(len(v)); s = s.next {
		s.transfer.Restrict(s.xH, v)
		v = s.xH
	}
	return linalg.Norm(v)
}

// restricts reports whether s has a fixed transfer from n variables to the next stage.
func (s *stage) restricts(n int) bool {
	return s.next != nil && s.transfer != nil && s.transfer.CoarseDim(n) == len(s.xH)
}
