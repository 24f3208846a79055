package framework

import (
	"errors"

	"github.com/magma-opt/magma/framework/linalg"
)

const (
	// The scale of a coarse direction is arbitrary, so backtracking goes both ways from 1,
	// as far as these lengths.
	longestStep, shortestStep = 16, 1e-2
	growth, shrinkage         = 2, 3
)

// searchAndMeasure is search, with the best length too if the settings ask for it.
func (s *stage) searchAndMeasure(x []float64) (length, best float64, err error) {
	if !s.mon.settings.MeasureCorrections {
		length, _, err = s.search(x)
		return length, 0, err
	}
	s.before = append(s.before[:0], x...)
	length, isOwn, err := s.search(x)
	// A coarse level without a search of its own may be evaluating the finest, which would
	// count as its model's work, and so change the schedule.
	if err == nil && length > 0 && (isOwn || s.depth == 0) {
		best = bestStep(s.level, s.before, s.d[:len(x)], s.trialPoint(len(x)), length)
	}
	return length, best, err
}

// search moves x along s.d to a point where F is no higher, and returns the step length.
// It reports whether that was the level's own search.
func (s *stage) search(x []float64) (length float64, isOwn bool, err error) {
	d := s.d[:len(x)]
	if own, ok := s.level.(Searcher); ok {
		length, err = own.Search(x, d)
		if !errors.Is(err, errors.ErrUnsupported) {
			return length, true, err
		}
	}
	return backtrack(s.level, x, d, s.trialPoint(len(x))), false, nil
}

// trialPoint returns work space, which a level with a search of its own may never need.
func (s *stage) trialPoint(n int) []float64 {
	if s.trial == nil {
		s.trial = newVector(s.level, len(s.d))
	}
	return s.trial[:n]
}

// backtrack is the search of a level that has none.
func backtrack(l Level, x, d, trial []float64) (length float64) {
	before := objective(l, x)
	length = 1
	after := along(l, trial, x, length, d)
	for after < before && length < longestStep {
		longer := along(l, trial, x, growth*length, d)
		if !(longer < after) {
			move(l, trial, x, length, d)
			break
		}
		length, after = growth*length, longer
	}
	for !NoWorse(l, x, trial, before, after) {
		length /= shrinkage
		if length < shortestStep {
			return 0
		}
		after = along(l, trial, x, length, d)
	}
	copy(x, trial)
	return length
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
