package direct

import (
	"math"

	"github.com/magma-opt/magma/levels/quadratic"
)

// progress follows the rounds of one solve.
type progress struct {
	lowest, least float64 // f and the residual
	idle          int     // rounds since either fell

	gain               float64 // the fall of f on the last face
	faces, slow, exact int     // all faces, those whose gain hardly shrank, and those with a factor
	settled            bool    // by the interior-point method, which runs once
}

// observe takes in the point at the start of a round.
func (p *progress) observe(f, residual float64) {
	p.idle++
	hasHalved := residual < p.least/2
	hasFallen := f < p.lowest-quadratic.ProductNoise*math.Abs(p.lowest)
	if hasHalved || hasFallen {
		p.idle = 0
	}
	p.lowest = min(p.lowest, f)
	p.least = min(p.least, residual)
}

// observeFace comes before observe, unless the last round left its face unsolved.
func (p *progress) observeFace(f float64, exact bool) {
	const closingIn = 0.6 // Gains that shrink faster than this soon end.
	gain := p.lowest - f
	p.faces++
	if exact {
		p.exact++
	}
	// The first gain is only that of a sweep, so the second says nothing.
	if p.faces > 2 && gain > closingIn*p.gain {
		p.slow++
	}
	p.gain = gain
}

func (p *progress) isStuck() bool {
	const mostIdle = 2
	return p.idle > mostIdle
}

// wanders reports whether going from face to face has become slower than the
// interior-point method, which costs as much as some twenty faces.
func (p *progress) wanders() bool {
	const mostFaces, mostSlow, mostExact = 20, 3, 5
	return p.faces > mostFaces || p.slow > mostSlow || p.exact > mostExact
}
