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
		s.normR = 1 // as it is when some variables are carried unchanged
		if s.transfer != nil && s.transfer.P.Rows == len(v) {
			// Restriction averages, so a constant loses least by it.
			s.normR = s.restrictedNorm(linalg.Filled(len(v), 1)) / math.Sqrt(float64(len(v)))
		}
	}
	return s.restrictedNorm(v) > kappa*s.normR*linalg.Norm(v)
}

// restrictedNorm returns |R v|. It overwrites the coarse points.
func (s *stage) restrictedNorm(v []float64) float64 {
	for ; s.next != nil && s.transfer != nil && s.transfer.CoarseDim(len(v)) == len(s.xH); s = s.next {
		s.transfer.Restrict(s.xH, v)
		v = s.xH
	}
	return linalg.Norm(v)
}
