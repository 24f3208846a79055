package linear

import "math"

// Loss is a smooth convex function of a fitted value z, given a response b. Its
// methods work on a stretch of rows at a time, and may be called concurrently.
type Loss interface {
	// Eval sets the loss of each row, and its first two derivatives in z. Where the
	// second jumps, either value will do.
	Eval(value, slope, curvature, z, b []float64)
	// Conjugate sets each value to the most of u z - loss(z, b) over z, which may be
	// +Inf. It must be finite at u = 0, so the loss is bounded below.
	Conjugate(value, u, b []float64)
}

// Responder is a Loss that does not take any number as a response.
type Responder interface {
	// Responses returns b as the loss wants it, without changing b, or an error that
	// names a row that is wrong. A row whose weight is 0 does not count, and nil weights are ones.
	Responses(b, weights []float64) ([]float64, error)
}

// Receder is a Loss that may approach its least value without reaching it.
type Receder interface {
	// Recedes reports whether the loss of t z falls for ever as t grows.
	Recedes(z, b float64) bool
}

// Sharp is a Loss that is curved only in a band, which may be so narrow that Newton's
// method sees no curvature. Solvers then come to it through wider bands.
type Sharp interface {
	Loss
	// Band returns the half-width of the band, in z.
	Band() float64
	// Widen returns the loss with the same slopes outside a wider band.
	Widen(band float64) Sharp
}

// Squares is (z - b)^2 / 2.
type Squares struct{}

// Eval implements Loss.
func (Squares) Eval(value, slope, curvature, z, b []float64) {
	value, slope, curvature, b = value[:len(z)], slope[:len(z)], curvature[:len(z)], b[:len(z)]
	for i, v := range z {
		r := v - b[i]
		value[i] = r * r / 2
		slope[i] = r
		curvature[i] = 1
	}
}

// Conjugate implements Loss.
func (Squares) Conjugate(value, u, b []float64) {
	for i, v := range u {
		value[i] = v * (v/2 + b[i])
	}
}

// Huber is Squares within Width of b, and goes on in straight lines outside.
type Huber struct {
	Width float64

	band float64 // if not 0, the width of the curved part; Width is still the outer slope
}

// Band implements Sharp.
func (h Huber) Band() float64 { return max(h.Width, h.band) }

// Widen implements Sharp.
func (h Huber) Widen(band float64) Sharp { return Huber{Width: h.Width, band: band} }

// Eval implements Loss.
func (h Huber) Eval(value, slope, curvature, z, b []float64) {
	band := h.Band()
	inner := h.Width / band
	value, slope, curvature, b = value[:len(z)], slope[:len(z)], curvature[:len(z)], b[:len(z)]
	for i, v := range z {
		// Which rows are inside looks random, so this is done in bits and not by a branch.
		r := v - b[i]
		outside := -signBit(band - math.Abs(r)) // all ones, or 0
		clipped := pick(outside, math.Copysign(band, r), r)
		slope[i] = inner * clipped
		value[i] = inner * clipped * (r - clipped/2)
		curvature[i] = pick(outside, 0, inner)
	}
}

// signBit is 1 if v has a minus sign, and otherwise 0.
func signBit(v float64) uint64 { return math.Float64bits(v) >> 63 }

// pick returns a if the mask is all ones, and b if it is 0.
func pick(mask uint64, a, b float64) float64 {
	return math.Float64frombits(math.Float64bits(b)&^mask | math.Float64bits(a)&mask)
}

// Conjugate implements Loss.
func (h Huber) Conjugate(value, u, b []float64) {
	flatness := h.Band() / h.Width
	for i, v := range u {
		value[i] = v * (flatness*v/2 + b[i])
		if math.Abs(v) > h.Width {
			value[i] = math.Inf(1)
		}
	}
}
