package linear

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
)

// Logistic is log(1 + exp(-b z)), for b = -1 or 1.
type Logistic struct{}

// Eval implements Loss.
func (Logistic) Eval(value, slope, curvature, z, b []float64) {
	value, slope, curvature, b = value[:len(z)], slope[:len(z)], curvature[:len(z)], b[:len(z)]
	// With e = exp(-|z|), which cannot overflow, the two classes have the chances 1 and e over 1 + e.
	e := curvature
	for i, v := range z {
		e[i] = -math.Abs(v)
	}
	linalg.Exp(e, e)
	linalg.Log1p(value, e)
	for i, v := range z {
		margin := b[i] * v
		likely := 1 / (1 + e[i])
		unlikely := e[i] * likely
		isWrong := float64(signBit(margin)) // A branch on it would often be mispredicted.
		value[i] -= isWrong * margin
		slope[i] = -b[i] * (unlikely + isWrong*(likely-unlikely))
		curvature[i] = likely * unlikely
	}
}

// Conjugate implements Loss. It is the negative entropy of the chance p = -b u.
func (Logistic) Conjugate(value, u, b []float64) {
	for i, v := range u {
		switch p := -b[i] * v; {
		case p > 0 && p < 1:
			value[i] = p*math.Log(p) + (1-p)*math.Log1p(-p)
		case p == 0 || p == 1:
			value[i] = 0
		default:
			value[i] = math.Inf(1)
		}
	}
}

// Recedes implements Receder.
func (Logistic) Recedes(z, b float64) bool { return b*z > 0 }

// Responses implements Responder, by Labels.
func (Logistic) Responses(b, weights []float64) ([]float64, error) { return Labels(b, weights) }

// Labels maps responses of two values to -1 and 1, the greater to 1. It is the
// Responses of a loss for classification.
func Labels(b, weights []float64) ([]float64, error) {
	var classes []float64
	for i, v := range b {
		if weights != nil && weights[i] == 0 || slices.Contains(classes, v) {
			continue
		}
		if len(classes) == 2 {
			return nil, fmt.Errorf("the loss needs two labels, but row %d has %v, after %v and %v", i+1, v, classes[0], classes[1])
		}
		classes = append(classes, v)
	}
	if len(classes) < 2 {
		return nil, fmt.Errorf("the loss needs two labels, but the response has only %v", classes)
	}
	labels := linalg.Filled(len(b), -1)
	greater := slices.Max(classes)
	for i, v := range b {
		if v == greater {
			labels[i] = 1
		}
	}
	return labels, nil
}

// Poisson is exp(z) - b z, for counts or rates b >= 0.
type Poisson struct{}

// Eval implements Loss.
func (Poisson) Eval(value, slope, curvature, z, b []float64) {
	linalg.Exp(curvature, z)
	for i, mean := range curvature[:len(z)] {
		value[i] = mean - b[i]*z[i]
		slope[i] = mean - b[i]
	}
}

// Conjugate implements Loss.
func (Poisson) Conjugate(value, u, b []float64) {
	for i, v := range u {
		switch mean := v + b[i]; {
		case mean > 0:
			value[i] = mean * (math.Log(mean) - 1)
		case mean == 0:
			value[i] = 0
		default:
			value[i] = math.Inf(1)
		}
	}
}

// Responses implements Responder.
func (Poisson) Responses(b, weights []float64) ([]float64, error) {
	counted := false
	for i, v := range b {
		if v < 0 {
			return nil, fmt.Errorf("the Poisson loss needs counts or rates, but row %d has %v", i+1, v)
		}
		counted = counted || v > 0 && counts(weights, i)
	}
	if !counted {
		return nil, errors.New("the Poisson loss needs a count above 0, but the response has none")
	}
	return b, nil
}
