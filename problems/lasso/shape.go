package lasso

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// Shape gives the rows weights, and the penalty another form than |x|_1. The zero
// value changes neither. With all of it, the penalty is the sum over the groups of
//
//	factor ((1 - Ridge) sqrt(size) |x_group|_2 + Ridge |x_group|^2 / 2).
type Shape struct {
	// Weights has one for each row. Nil is ones.
	Weights []float64
	// Ridge is the share of the penalty that is a squared norm, from 0 to 1.
	Ridge float64
	// Factors has one for each column; 0 leaves it free. Nil is ones.
	Factors []float64
	// Groups lists the columns of each group, from 0. A column in none is on its own.
	Groups [][]int
	// Positive keeps x at or above 0.
	Positive bool
}

func (s *Shape) check(columns int) error {
	bad := slices.IndexFunc(s.Factors, func(v float64) bool { return v < 0 || !linalg.IsFinite(v) })
	switch {
	case !(s.Ridge >= 0 && s.Ridge <= 1):
		return fmt.Errorf("the ridge's share is %v; it must be from 0 to 1", s.Ridge)
	case s.Factors != nil && len(s.Factors) != columns:
		return fmt.Errorf("there are %d penalty factors for %d columns", len(s.Factors), columns)
	case bad >= 0:
		return fmt.Errorf("the penalty factor of column %d is %v; it must be finite and not negative", bad+1, s.Factors[bad])
	}
	seen := make([]bool, columns)
	for _, group := range s.Groups {
		if len(group) == 0 {
			return errors.New("a group has no columns")
		}
		for _, j := range group {
			switch {
			case j < 0 || j >= columns || seen[j]:
				return fmt.Errorf("column %d is out of range, or in two groups", j+1)
			case s.factor(j) != s.factor(group[0]):
				return fmt.Errorf("columns %d and %d are in one group, and have the penalty factors %v and %v; a group has one penalty, so it needs one factor",
					group[0]+1, j+1, s.factor(group[0]), s.factor(j))
			}
			seen[j] = true
		}
	}
	return nil
}

func (s *Shape) factor(j int) float64 {
	if s.Factors == nil {
		return 1
	}
	return s.Factors[j]
}

// term returns lambda times the penalty.
func (s *Shape) term(lambda float64, columns int) framework.Term {
	if s.Ridge == 0 && s.Factors == nil && s.Groups == nil && !s.Positive {
		return terms.L1{Lambda: lambda}
	}
	return s.penalty(lambda*(1-s.Ridge), lambda*s.Ridge, columns)
}

// penalty returns the term with the given weights on the norms and on the squares.
func (s *Shape) penalty(l1, l2 float64, columns int) terms.Penalty {
	times := func(weight float64) terms.Each {
		if s.Factors == nil {
			return terms.Each{weight}
		}
		return floats.ScaleTo(make([]float64, len(s.Factors)), weight, s.Factors)
	}
	p := terms.Penalty{L1: times(l1)}
	if l2 > 0 {
		p.L2 = times(l2)
	}
	if s.Positive {
		p.Lower = terms.Each{0}
	}
	if l1 == 0 || s.Groups == nil {
		return p
	}
	if s.Factors == nil {
		p.L1 = linalg.Filled(columns, l1)
	}
	for _, group := range s.Groups {
		if weight := p.L1[group[0]]; len(group) > 1 && weight > 0 {
			p.Groups, p.GroupWeights = append(p.Groups, group), append(p.GroupWeights, weight*math.Sqrt(float64(len(group))))
			for _, j := range group {
				p.L1[j] = 0
			}
		}
	}
	return p
}
