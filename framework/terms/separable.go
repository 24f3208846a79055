package terms

// Separable is a term that is a sum over variables, or over groups of them. That is
// what Newton's method needs to know which variables can move, and what a duality
// gap needs. The fast coarse models take any Separable.
//
// A stock term need not have these methods: see AsSeparable.
type Separable interface {
	// Value and Prox are those of framework.Term.
	Value(x []float64) float64
	Prox(dst, v []float64, step float64)
	// Near returns a Penalty that has the slopes, the curvature and the groups of the
	// term at x, and its nearest kinks and bounds. A further kink may be given as a bound.
	// The Penalty may share memory with that of the last call.
	Near(x []float64) Penalty
	// Conjugate returns the most of v'x - g(x) over x, which may be +Inf.
	Conjugate(v []float64) float64
}

// AsSeparable returns g, if it is Separable, or the Penalty that equals a stock term.
// A type that embeds a stock term is not taken for it, since it may have changed it.
func AsSeparable(g interface{ Value(x []float64) float64 }) (Separable, bool) {
	switch g := g.(type) {
	case *Penalty:
		return *g, true
	case Separable:
		return g, true
	case L1:
		return Penalty{L1: Each{g.Lambda}}, true
	case WeightedL1:
		return Penalty{L1: g.Weights}, true
	case ElasticNet:
		return Penalty{L1: Each{g.L1}, L2: Each{g.L2}}, true
	case GroupL2:
		return Penalty{Groups: g.Groups, GroupWeights: Each{g.Lambda}}, true
	case Box:
		return Penalty{Lower: g.Lower, Upper: g.Upper}, true
	case NonNegative:
		return Penalty{Lower: Each{0}}, true
	case *L1:
		return AsSeparable(*g)
	case *WeightedL1:
		return AsSeparable(*g)
	case *ElasticNet:
		return AsSeparable(*g)
	case *GroupL2:
		return AsSeparable(*g)
	case *Box:
		return AsSeparable(*g)
	case *NonNegative:
		return AsSeparable(*g)
	}
	return nil, false
}
