package terms

import (
	"math"

	"github.com/magma-opt/magma/framework/linalg"
)

// Face is the part of space around a point on which a Penalty is smooth, and the
// objective there to second order. A variable at a kink or a bound is held, unless
// the gradient draws it off: it then has the side that it is drawn to.
//
// The zero value works, and keeps its memory from one Set to the next.
type Face struct {
	// Slope is the subgradient of the whole objective that is least in size. It is 0 at
	// a variable that is held, and everywhere at a solution.
	Slope []float64
	// Curvature is the diagonal of the penalty's Hessian, or a bound on it in a group.
	Curvature []float64
	// Lower and Upper bound the face. They are equal at a variable that is held.
	Lower, Upper []float64

	x     []float64
	bends []bend
}

// bend is a group that is away from 0, where its norm has the Hessian
// stiffness (I - x x' / norm^2).
type bend struct {
	group           []int
	norm, stiffness float64
}

// Set makes f the face of p at x, where the smooth part has the given gradient.
func (f *Face) Set(p *Penalty, x, grad []float64) {
	n := len(x)
	f.x = append(f.x[:0], x...)
	f.bends = f.bends[:0]
	f.Slope = linalg.Resize(f.Slope, n)
	f.Curvature = linalg.Resize(f.Curvature, n)
	f.Lower = linalg.Resize(f.Lower, n)
	f.Upper = linalg.Resize(f.Upper, n)
	s, varies := p.At(0), p.varies()
	for j, g := range grad[:n] {
		if varies {
			s = p.At(j)
		}
		f.setVariable(j, &s, g)
	}
	for k, group := range p.Groups {
		if weight := p.GroupWeight(k); weight > 0 {
			f.setGroup(p, group, weight, grad)
		}
	}
}

func (f *Face) setVariable(j int, s *Scalar, slope float64) {
	v := f.x[j]
	f.Slope[j] = s.Violation(v, slope)
	f.Curvature[j] = s.L2
	if f.Slope[j] == 0 && s.AtKink(v) {
		f.Hold(j)
		return
	}
	f.Lower[j], f.Upper[j] = s.Piece(v, -f.Slope[j])
}

func (f *Face) setGroup(p *Penalty, group []int, weight float64, grad []float64) {
	if norm := root(f.x, group, 0); norm > 0 {
		b := bend{group: group, norm: norm, stiffness: weight / norm}
		f.bends = append(f.bends, b)
		for _, j := range group {
			s := p.At(j)
			f.setVariable(j, &s, grad[j]+b.stiffness*f.x[j])
			f.Curvature[j] += b.stiffness
		}
		return
	}
	// From 0, the steepest way out is along the gradient, so each keeps that sign.
	pull := p.groupPull(grad, -1, group)
	for _, j := range group {
		switch {
		case pull <= weight || f.Slope[j] == 0:
			f.Hold(j)
		case f.Slope[j] > 0:
			f.Upper[j] = 0
		default:
			f.Lower[j] = 0
		}
		f.Slope[j] *= max(0, 1-weight/max(pull, weight))
	}
}

// Hold takes variable j off the face.
func (f *Face) Hold(j int) {
	f.Slope[j] = 0
	f.Lower[j] = f.x[j]
	f.Upper[j] = f.x[j]
}

// IsHeld reports whether variable j is off the face.
func (f *Face) IsHeld(j int) bool { return f.Lower[j] == f.Upper[j] }

// AddHessian adds the penalty's Hessian times v to dst, and then clears the entries
// of dst that are held.
func (f *Face) AddHessian(dst, v []float64) {
	for _, b := range f.bends {
		along := groupDot(f.x, v, b.group)
		for _, j := range b.group {
			dst[j] -= b.stiffness * (along / b.norm) * (f.x[j] / b.norm)
		}
	}
	for j, c := range f.Curvature {
		dst[j] += c * v[j]
		if f.IsHeld(j) {
			dst[j] = 0
		}
	}
}

// Move sets dst to the point of the face that a step of t d leads to. A variable
// stops at the end of its piece, and a group that has passed through 0 stops there.
func (f *Face) Move(dst []float64, t float64, d []float64) {
	const miss = 0x1p-50 // A step that is meant to reach an end may miss it by a few roundings.
	for j, v := range f.x {
		to := v + t*d[j]
		rounding := miss * math.Abs(t*d[j])
		switch {
		case to-rounding <= f.Lower[j]:
			to = f.Lower[j]
		case to+rounding >= f.Upper[j]:
			to = f.Upper[j]
		}
		dst[j] = to
	}
	for _, b := range f.bends {
		passedZero := groupDot(f.x, dst, b.group) <= 0
		if passedZero {
			for _, j := range b.group {
				dst[j] = 0
			}
		}
	}
}

// Reach returns the longest step along d that stays on the face.
func (f *Face) Reach(d []float64) float64 {
	reach := math.Inf(1)
	for j, rate := range d {
		switch {
		case rate > 0:
			reach = min(reach, (f.Upper[j]-f.x[j])/rate)
		case rate < 0:
			reach = min(reach, (f.Lower[j]-f.x[j])/rate)
		}
	}
	return reach
}
