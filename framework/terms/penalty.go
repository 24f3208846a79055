package terms

import (
	"math"
)

// Penalty is the general stock term: the sum of a Scalar for each variable, and of
// a weight times the 2-norm of each group. Every stock term but Simplex is a case of it.
//
// Groups list their variables, and do not overlap. The variables of a group have no
// L1, Slope or Center, share one L2, and have no bound other than 0.
type Penalty struct {
	L1, L2, Slope, Center Each
	// Lower and Upper default to no bound.
	Lower, Upper Each
	Groups       [][]int
	GroupWeights Each
}

// Each is a number for each variable or group. A single entry stands for all of
// them, and none for the default, which is 0 unless it is a bound.
type Each []float64

func (e Each) at(j int, none float64) float64 {
	switch len(e) {
	case 0:
		return none
	case 1:
		return e[0]
	}
	return e[j]
}

func (e Each) choose(index []int) Each {
	if len(e) <= 1 {
		return e
	}
	chosen := make(Each, len(index))
	for k, j := range index {
		chosen[k] = e[j]
	}
	return chosen
}

// At returns the part of variable j.
func (p *Penalty) At(j int) Scalar {
	return Scalar{
		L1: p.L1.at(j, 0), L2: p.L2.at(j, 0), Slope: p.Slope.at(j, 0), Center: p.Center.at(j, 0),
		Lower: p.Lower.at(j, math.Inf(-1)), Upper: p.Upper.at(j, math.Inf(1)),
	}
}

// GroupWeight returns the weight of group k.
func (p *Penalty) GroupWeight(k int) float64 { return p.GroupWeights.at(k, 0) }

// groupL2 returns the L2 that the variables of a group share. The group is not empty.
func (p *Penalty) groupL2(group []int) float64 { return p.L2.at(group[0], 0) }

// varies reports whether the variables have different parts. Loops ask for one only once if not.
func (p *Penalty) varies() bool {
	return max(len(p.L1), len(p.L2), len(p.Slope), len(p.Center), len(p.Lower), len(p.Upper)) > 1
}

// plain returns p as an L1, if it is one. That commonest case has faster loops.
func (p *Penalty) plain() (L1, bool) {
	others := len(p.L2) + len(p.Slope) + len(p.Center) + len(p.Lower) + len(p.Upper) + len(p.Groups)
	return L1{Lambda: p.L1.at(0, 0)}, others == 0 && len(p.L1) <= 1
}

// Value implements framework.Term.
func (p Penalty) Value(x []float64) (sum float64) {
	if l1, ok := p.plain(); ok {
		return l1.Value(x)
	}
	s, varies := p.At(0), p.varies()
	for j, v := range x {
		if varies {
			s = p.At(j)
		}
		sum += s.Value(v)
	}
	for k, group := range p.Groups {
		sum += p.GroupWeight(k) * root(x, group, 0)
	}
	return sum
}

// Prox implements framework.Term.
func (p Penalty) Prox(dst, v []float64, step float64) {
	s, varies := p.At(0), p.varies()
	for j, u := range v {
		if varies {
			s = p.At(j)
		}
		shrunk := Shrink(u-s.Center-step*s.Slope, step*s.L1)
		dst[j] = s.Clamp(s.Center + shrunk/(1+step*s.L2))
	}
	for k, group := range p.Groups {
		if len(group) > 0 {
			shrinkGroup(dst, group, step*p.GroupWeight(k)/(1+step*p.groupL2(group)))
		}
	}
}

// Near implements Separable.
func (p Penalty) Near([]float64) Penalty { return p }

// Select returns the penalty on the given ascending variables, of n in all, which
// must include the whole of any group or none of it.
func (p Penalty) Select(index []int, n int) Penalty {
	chosen := Penalty{
		L1: p.L1.choose(index), L2: p.L2.choose(index), Slope: p.Slope.choose(index), Center: p.Center.choose(index),
		Lower: p.Lower.choose(index), Upper: p.Upper.choose(index),
	}
	if len(p.Groups) == 0 {
		return chosen
	}
	place := make([]int, n) // from 1, and 0 for a variable that is left out
	for k, j := range index {
		place[j] = k + 1
	}
	for k, group := range p.Groups {
		if len(group) == 0 || place[group[0]] == 0 {
			continue
		}
		members := make([]int, len(group))
		for i, j := range group {
			members[i] = place[j] - 1
		}
		chosen.Groups = append(chosen.Groups, members)
		chosen.GroupWeights = append(chosen.GroupWeights, p.GroupWeight(k))
	}
	return chosen
}

// Along returns g(x + t d) - g(x), without cancellation, and the first two derivatives
// in t. The slope is that from the left, or at t = 0 from the right. Both ends of the
// segment must be within the bounds.
func (p *Penalty) Along(x, d []float64, t float64) (rise, slope, curvature float64) {
	s, varies := p.At(0), p.varies()
	for j, rate := range d {
		if rate == 0 {
			continue
		}
		if varies {
			s = p.At(j)
		}
		from := x[j] - s.Center
		to := from + t*rate
		side := to
		switch {
		case to == 0 && t == 0:
			side = rate
		case to == 0:
			side = from
		}
		growth := math.Abs(to) - math.Abs(from)
		if from*to > 0 {
			growth = t * rate * math.Copysign(1, from)
		}
		rise += s.L1*growth + t*rate*(s.Slope+s.L2*(from+to)/2)
		slope += rate * (math.Copysign(s.L1, side) + s.Slope + s.L2*to)
		curvature += s.L2 * rate * rate
	}
	for k, group := range p.Groups {
		r, first, second := normAlong(x, d, group, t)
		w := p.GroupWeight(k)
		rise += w * r
		slope += w * first
		curvature += w * second
	}
	return rise, slope, curvature
}

// normAlong is Along for the norm of one group.
func normAlong(x, d []float64, group []int, t float64) (rise, slope, curvature float64) {
	var squareBefore, squareAfter float64
	var squareRise float64 // their difference, without its cancellation
	var inner, squareD float64
	for _, j := range group {
		to := x[j] + t*d[j]
		squareBefore += x[j] * x[j]
		squareAfter += to * to
		squareRise += (x[j] + to) * t * d[j]
		inner += to * d[j]
		squareD += d[j] * d[j]
	}
	before, after := math.Sqrt(squareBefore), math.Sqrt(squareAfter)
	switch {
	case after > 0:
		slope = inner / after
		return squareRise / (before + after), slope, max(0, squareD-slope*slope) / after
	case t == 0:
		return 0, math.Sqrt(squareD), 0
	}
	return -before, -math.Sqrt(squareD), 0
}
