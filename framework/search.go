package framework

import (
	"errors"

	"github.com/magma-opt/magma/framework/linalg"
)

// search moves x along s.d to a point where F is no higher, and returns the
// step length.
func (s *stage) search(x []float64) (float64, error) {
	d := s.d[:len(x)]
	if own, ok := s.level.(Searcher); ok {
		if length, err := own.Search(x, d); !errors.Is(err, errors.ErrUnsupported) {
			return length, err
		}
	}
	if s.trial == nil {
		s.trial = make([]float64, len(s.d))
	}
	// The scale of a coarse direction is arbitrary, so the search goes both ways from 1.
	trial := s.trial[:len(x)]
	before := objective(s.level, x)
	length, after := 1.0, along(s.level, trial, x, 1, d)
	for after < before && length < 16 {
		longer := along(s.level, trial, x, 2*length, d)
		if !(longer < after) {
			move(s.level, trial, x, length, d)
			break
		}
		length, after = 2*length, longer
	}
	for !NoWorse(s.level, x, trial, before, after) {
		if length /= 3; length < 1e-2 {
			return 0, nil
		}
		after = along(s.level, trial, x, length, d)
	}
	copy(x, trial)
	return length, nil
}

// move sets dst to the feasible point nearest x + length d.
func move(l Level, dst, x []float64, length float64, d []float64) {
	copy(dst, x)
	linalg.Axpy(dst, length, d)
	project(l, dst)
}

// along moves dst and returns F there.
func along(l Level, dst, x []float64, length float64, d []float64) float64 {
	move(l, dst, x, length, d)
	return objective(l, dst)
}
