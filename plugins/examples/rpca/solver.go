package main

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
)

// subspaceADMM is the coarse solver. Any stock one can solve the subspace model too, but would
// need a cycle for each turn of the subspace. This one turns it as it goes.
type subspaceADMM struct{}

// SolveOn implements framework.CoarseSolver.
func (subspaceADMM) SolveOn(l framework.Level) (framework.Step, error) {
	coarse, ok := l.(*subspace)
	if !ok {
		return nil, errors.New("subspace-admm is for the subspace model")
	}
	s := &solver{coarse: coarse, goal: firstGoal, patience: firstPatience}
	return s.solve, nil
}

const (
	// A solver is not told the tolerance. It aims at an estimate that usually means a gap
	// under the default, and then ever lower.
	firstGoal, nextGoal = 1e-5, 1e-2
	// A cycle that is long ends early, so that a loose tolerance or a time limit finds its work
	// in the answer. Each may be twice as long as the last.
	firstPatience, lastPatience = 100, 800
	// Under this gap F hardly changes, so MAGMA would take a cycle that ends there for a failure.
	// It is given this many times the patience to finish.
	endgame, endgamePatience = 1e-3, 10
)

// solver runs one ADMM through all the cycles of a solve.
type solver struct {
	coarse   *subspace
	admm     *admm // nil before the first cycle
	goal     float64
	patience int
}

// solve is the framework.Step.
func (s *solver) solve(ctx context.Context, w []float64) (steps int, err error) {
	if s.admm == nil {
		s.admm = s.start(w)
	}
	gap := math.Inf(1)
	for ; !s.isOver(steps, gap); steps++ {
		if ctx.Err() != nil {
			return steps, nil
		}
		gap = s.admm.step()
	}
	if gap <= s.goal {
		s.goal *= nextGoal
	} else {
		s.patience = min(2*s.patience, lastPatience)
	}
	s.offer(w)
	return steps, nil
}

// start returns an ADMM at w.
func (s *solver) start(w []float64) *admm {
	const firstGuess = 24 // of the rank that is still to be found; a higher one costs a few steps
	point, basis := s.coarse.point(w), s.coarse.basis
	return newADMM(s.coarse.fine, point, basis.leading(min(basis.cols, point.left.cols+firstGuess)))
}

// isOver reports whether a cycle ends after these steps.
func (s *solver) isOver(steps int, gap float64) bool {
	if gap > endgame {
		return steps >= s.patience
	}
	return gap <= s.goal || steps >= endgamePatience*s.patience
}

// offer makes the point of the ADMM that of the level, unless it is worse or does not fit.
func (s *solver) offer(w []float64) {
	c, answer := s.coarse, s.admm.svd
	c.wanted = answer.rank()
	if answer.rank() > c.basis.cols {
		return
	}
	before := c.Eval(nil, w) + c.term.Value(w)
	after := c.fine.evalFactored(nil, s.admm.point) + floats.Sum(answer.values)
	if resolved(before, after) > 0 {
		return
	}
	c.basis = extend(answer.rowSpace(), matrix{}, c.basis.cols)
	clear(w)
	copy(w, answer.left.scaled(answer.values).entries)
}
