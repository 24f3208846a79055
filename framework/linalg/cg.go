package linalg

// ConjugateGradients is the preconditioned method of Hestenes and Stiefel (1952) for
// minimising g'd + d'Hd/2, with H symmetric. The caller owns the loop, and so decides
// when to stop and what to do about a flat direction:
//
//	cg.Start(g, multiply, precondition)
//	for cg.Next() && cg.Curvature > 0 && ... {
//		cg.Advance(d)
//	}
//
// The zero value works, and keeps its work space from one Start to the next.
type ConjugateGradients struct {
	// Direction is the one that Next found, Product is H times it, and Curvature is
	// their inner product. The slope along it is -Energy.
	Direction, Product []float64
	Curvature, Energy  float64

	grad, z                []float64
	multiply, precondition func(dst, v []float64)
}

// Start begins at d = 0. Advance keeps grad up to date as the gradient at d.
// precondition applies an approximate inverse of H, which may be singular and may
// vary a little from call to call.
func (c *ConjugateGradients) Start(grad []float64, multiply, precondition func(dst, v []float64)) {
	c.grad, c.multiply, c.precondition = grad, multiply, precondition
	c.Direction = Resize(c.Direction, len(grad))
	c.Product = Resize(c.Product, len(grad))
	c.z = Resize(c.z, len(grad))
	clear(c.Direction)
	c.Curvature = 0
}

// Next finds the next direction, and reports whether there is one.
func (c *ConjugateGradients) Next() bool {
	c.precondition(c.z, c.grad)
	// Making the direction conjugate to the last explicitly, and not by the usual
	// quotient of energies, allows for the preconditioner to vary.
	keep := 0.0
	if c.Curvature > 0 {
		keep = Dot(c.z, c.Product) / c.Curvature
	}
	for i, z := range c.z {
		c.Direction[i] = keep*c.Direction[i] - z
	}
	c.Energy = -Dot(c.grad, c.Direction)
	if !(c.Energy > 0) {
		return false
	}
	c.multiply(c.Product, c.Direction)
	c.Curvature = Dot(c.Direction, c.Product)
	return true
}

// Advance moves d, unless it is nil, to the minimum along the direction. It returns
// the fall of the quadratic.
func (c *ConjugateGradients) Advance(d []float64) float64 {
	length := c.Energy / c.Curvature
	Axpy(d, length, c.Direction)
	Axpy(c.grad, length, c.Product)
	return length * c.Energy / 2
}
