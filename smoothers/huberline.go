package smoothers

import "math"

// huberLine is the line search of ProxNewton. Its derivative in t is
//
//	sum q clip((r + t q)/width) + sum d sign(x + t d),
//
// which rises. Most terms are linear on all of [0, 1]; they are summed once,
// and only the others are kept for the search.
type huberLine struct {
	constant, linear float64
	rows, columns    [][2]float64 // the value at 0, and the rate
}

// minimise returns the best t in [0, 1].
func (l *huberLine) minimise(x, d, r, q []float64, width float64) float64 {
	l.constant, l.linear, l.rows, l.columns = 0, 0, l.rows[:0], l.columns[:0]
	for i, from := range r {
		to := from + q[i]
		switch inFrom, inTo := math.Abs(from) <= width, math.Abs(to) <= width; {
		case inFrom && inTo:
			l.constant += q[i] * from / width
			l.linear += q[i] * q[i] / width
		case !inFrom && !inTo && math.Signbit(from) == math.Signbit(to):
			l.constant += q[i] * math.Copysign(1, from)
		default:
			l.rows = append(l.rows, [2]float64{from, q[i]})
		}
	}
	for j, from := range x {
		if to := from + d[j]; from != 0 && to != 0 && math.Signbit(from) != math.Signbit(to) {
			l.columns = append(l.columns, [2]float64{from, d[j]})
		} else {
			l.constant += d[j] * math.Copysign(1, from+to)
		}
	}
	// Zeros are exact only at 1, so a minimum within rounding of it is taken there.
	low, high := 0.0, 1-1e-6
	if l.derivative(high, width) <= 0 {
		return 1
	}
	for range 60 {
		if t := (low + high) / 2; l.derivative(t, width) < 0 {
			low = t
		} else {
			high = t
		}
		if high-low < 1e-6*low {
			break
		}
	}
	return low
}

func (l *huberLine) derivative(t, width float64) float64 {
	sum, inverse := l.constant+t*l.linear, 1/width
	for _, row := range l.rows {
		sum += row[1] * max(-1, min(1, (row[0]+t*row[1])*inverse))
	}
	for _, column := range l.columns {
		sum += column[1] * math.Copysign(1, column[0]+t*column[1])
	}
	return sum
}
