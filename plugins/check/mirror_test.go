package check_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/plugins/check"
)

// entropy is the simplex, with a fault in its mirror step.
type entropy struct {
	terms.Simplex
	fault string
}

func (g entropy) Mirror(dst, z, grad []float64, step float64) float64 {
	if g.fault == "uphill" {
		grad = floats.ScaleTo(make([]float64, len(grad)), -1, grad)
	}
	divergence := g.Simplex.Mirror(dst, z, grad, step)
	switch g.fault {
	case "doubled":
		return 2 * divergence
	case "halved":
		return divergence / 2
	case "forgotten":
		return 0
	case "overflows":
		dst[0] += 0 * math.Exp(step)
	case "unscaled":
		dst[0] += 1e-6
	case "writes z":
		copy(z, dst)
	}
	return divergence
}

// stretched is |x|_1 in the geometry of a Euclidean distance with a weight.
type stretched struct {
	terms.L1
	weight float64
}

func (g stretched) Mirror(dst, z, grad []float64, step float64) float64 {
	floats.AddScaledTo(dst, z, -step/g.weight, grad)
	g.Prox(dst, dst, step/g.weight)
	move := floats.SubTo(make([]float64, len(z)), dst, z)
	return g.weight * linalg.Dot(move, move) / 2
}

func bowlWith(g framework.Term, seed uint64) framework.Level {
	rng := rand.New(rand.NewPCG(seed, 1))
	square := func(r float64) (float64, float64) { return r * r / 2, r }
	return separable{square, random(rng, 2+rng.IntN(40), 1), 1, 0, g}
}

func TestSoundGeometriesPass(t *testing.T) {
	for seed := range uint64(10) {
		for _, g := range []framework.Term{terms.Simplex{}, stretched{terms.L1{Lambda: 0.1}, math.Pow(10, float64(seed)-5)}} {
			if err := check.Level(t.Context(), bowlWith(g, seed)).Err(); err != nil {
				t.Errorf("%T, seed %d: %v", g, seed, err)
			}
		}
	}
}

func TestFaultsOfAMirrorStepAreFound(t *testing.T) {
	for fault, want := range map[string]string{
		"uphill": "against grad", "doubled": "minimised with", "halved": "minimised with", "forgotten": "which is positive",
		"overflows": "overflow", "unscaled": "land in the domain", "writes z": "Mirror wrote to its input z",
	} {
		if err := check.Level(t.Context(), bowlWith(entropy{fault: fault}, 1)).Err(); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", fault, err, want)
		}
	}
}
