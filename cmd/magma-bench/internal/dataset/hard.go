package dataset

import (
	"math"
	"math/rand/v2"

	"github.com/magma-opt/magma/cmd/magma-bench/internal/verify"
	"github.com/magma-opt/magma/framework/linalg"
)

// Hard returns a box QP on which full weighting alone fails. Its size is that of a
// side of the grid, or for "svm" the number of samples.
//
//   - "anisotropic" couples a thousand times less along one axis.
//   - "jumps" has log-normal coefficients on 40 x 40 patches, and a ceiling.
//   - "inclusions" has islands that conduct 10,000 times better than the rest.
//   - "elastic" is a clamped square that sags on to a curved floor, with two unknowns a node.
//   - "tv" is the dual of total-variation denoising of a generated picture.
//   - "svm" is the dual of a linear support vector machine: a dense Q of rank 6.
func Hard(name string, n int, seed uint64) verify.BoxQP {
	random := rand.New(rand.NewPCG(seed, 0))
	switch name {
	case "elastic":
		return elastic(n)
	case "tv":
		return totalVariation(n, random)
	case "svm":
		return supportVectors(n, random)
	}
	return diffusion(name, n, random).problem(n)
}

func diffusion(name string, n int, random *rand.Rand) stencil {
	h := 1 / float64(n+1)
	loaded := func(c, upper float64) func(i, j int) (float64, float64, float64) {
		return func(_, _ int) (float64, float64, float64) { return c, 0, upper }
	}
	// An edge takes the coefficient of the cell at its lower corner.
	byCell := func(a func(i, j int) float64) stencil {
		return stencil{down: func(i, j int) float64 { return a(i, j-1) }, across: func(i, j int) float64 { return a(i-1, j) }}
	}
	var s stencil
	switch name {
	case "anisotropic":
		s.down = func(_, _ int) float64 { return 1 }
		s.across = func(_, _ int) float64 { return 1e-3 }
		s.point = loaded(-5*h*h, 0.3)
	case "jumps":
		const patches, spread = 40, 4
		patch, side := make([]float64, patches*patches), n/patches+1
		for k := range patch {
			patch[k] = math.Exp(spread * random.NormFloat64())
		}
		s = byCell(func(i, j int) float64 { return patch[i/side*patches+j/side] })
		s.point = loaded(-5*h*h, 0.05)
	default:
		wave := func(i int) float64 { return math.Sin(40 * float64(i) / float64(n)) }
		s = byCell(func(i, j int) float64 {
			if wave(i)*wave(j) > 0.3 {
				return 1e4
			}
			return 1
		})
		s.point = loaded(-1, math.Inf(1))
	}
	return s
}

// assembly sums the entries of a matrix.
type assembly struct {
	rows, cols []int32
	values     []float64
}

func (a *assembly) add(i, j int, v float64) {
	a.rows, a.cols, a.values = append(a.rows, int32(i)), append(a.cols, int32(j)), append(a.values, v)
}

func (a *assembly) problem(n int, lower, upper float64) verify.BoxQP {
	q := linalg.FromTriplets(n, n, a.rows, a.cols, a.values)
	return verify.BoxQP{Q: q, C: make([]float64, n), Lower: linalg.Filled(n, lower), Upper: linalg.Filled(n, upper)}
}

// planeStress returns the stiffness of a bilinear square element between component u
// at corner a and component v at corner b. The bits of a corner are its coordinates.
func planeStress(a, u, b, v int) float64 {
	const poisson = 0.3
	const shear, lame = 1 / (2 * (1 + poisson)), poisson / (1 - poisson*poisson)
	slope := func(corner, axis int) float64 { return float64(2*(corner>>axis&1) - 1) }
	// integral is that of the derivative of a's shape along i, times that of b's along j.
	integral := func(i, j int) float64 {
		if i != j {
			return slope(a, i) * slope(b, j) / 4
		}
		return slope(a, i) * slope(b, i) * (3 + slope(a, 1-i)*slope(b, 1-i)) / 12
	}
	stiffness := lame*integral(u, v) + shear*integral(v, u)
	if u == v {
		stiffness += shear * (integral(0, 0) + integral(1, 1))
	}
	return stiffness
}

// elastic has n x n elements. The nodes at x = 0 are clamped, and left out.
func elastic(n int) verify.BoxQP {
	const perElement = 8
	var a assembly
	variable := func(x, y, component int) int { return 2*((x-1)*(n+1)+y) + component }
	for e := range n * n {
		place := func(k int) int { return variable(e/n+(k/2)&1, e%n+k/4, k%2) }
		for pair := range perElement * perElement {
			k, m := pair/perElement, pair%perElement
			if place(k) >= 0 && place(m) >= 0 {
				a.add(place(k), place(m), planeStress(k/2, k%2, m/2, m%2))
			}
		}
	}
	p := a.problem(2*n*(n+1), math.Inf(-1), math.Inf(1))
	for x := 1; x <= n; x++ {
		for y := range n + 1 {
			p.C[variable(x, y, 1)] = 1 / float64(n*n)
		}
		p.Lower[variable(x, 0, 1)] = -0.3 - 2*math.Pow(float64(x)/float64(n)-0.7, 2)
	}
	return p
}

// picture is a shaded sky, a dark disc, a bright block and striped ground, on the unit square.
func picture(x, y float64) float64 {
	switch {
	case math.Hypot(x-0.4, y-0.35) < 0.22:
		return 0.1
	case x > 0.3 && x < 0.7 && y > 0.7 && y < 0.85:
		return 0.95
	case x > 0.7:
		return 0.5 + 0.1*math.Sin(90*x+40*y*y)
	}
	return 0.8 - 0.2*x
}

// totalVariation has a variable for each edge between pixels, first those down the picture.
func totalVariation(n int, random *rand.Rand) verify.BoxQP {
	const noise, weight = 0.1, 0.1
	type incidence struct {
		edge int
		sign float64
	}
	var a assembly
	perAxis := n * (n - 1)
	c := make([]float64, 2*perAxis)
	for pixel := range n * n {
		i, j := pixel/n, pixel%n
		var edges []incidence
		meet := func(exists bool, edge int, sign float64) {
			if exists {
				edges = append(edges, incidence{edge: edge, sign: sign})
			}
		}
		meet(i > 0, pixel-n, 1)
		meet(i < n-1, pixel, -1)
		meet(j > 0, perAxis+i*(n-1)+j-1, 1)
		meet(j < n-1, perAxis+i*(n-1)+j, -1)
		value := picture(float64(i)/float64(n), float64(j)/float64(n)) + noise*random.NormFloat64()
		for _, e := range edges {
			c[e.edge] -= e.sign * value
			for _, other := range edges {
				a.add(e.edge, other.edge, e.sign*other.sign)
			}
		}
	}
	p := a.problem(len(c), -weight, weight)
	p.C = c
	return p
}

// supportVectors has two overlapping classes in five dimensions, and an intercept.
func supportVectors(n int, random *rand.Rand) verify.BoxQP {
	const features = 5
	samples := make([][]float64, n)
	for i := range samples {
		label := float64(2*random.IntN(2) - 1)
		for range features {
			samples[i] = append(samples[i], label*(1.3+0.3*label+0.55*random.NormFloat64()))
		}
		samples[i] = append(samples[i], label)
	}
	var a assembly
	for i, u := range samples {
		for j, v := range samples {
			a.add(i, j, linalg.Dot(u, v))
		}
	}
	p := a.problem(n, 0, 1)
	p.C = linalg.Filled(n, -1)
	return p
}
