package main

import (
	"context"
	"fmt"
	"math"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/plugins/sdk"
	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/files"
)

func main() {
	sdk.Serve(
		sdk.Problem("rpca", "split a matrix or some images into low-rank and sparse parts", rpca{}),
		sdk.CoarseModel("subspace", "rpca among the matrices whose rows lie in a small subspace", subspaceModel{}),
		sdk.CoarseSolver("subspace-admm", "solves the subspace model, and turns its subspace", subspaceADMM{}),
	)
}

type rpca struct {
	Matrix   string   `param:"matrix" help:"a matrix, or a folder of images (default: generated pictures)"`
	Lambda   *float64 `param:"lambda" help:"weight of the sparse part (default: 1 over the root of the longer side)"`
	Noise    *float64 `param:"noise" help:"an entry this near the low-rank part is no outlier (default: 1e-4 of the spread of the entries; 1/255 for images)"`
	LowRank  string   `param:"low-rank" help:"write the low-rank part to this .npy, .csv, .mtx or .png file"`
	Sparse   string   `param:"sparse" help:"write the sparse part likewise; in a picture, 0 is mid-grey"`
	Observed string   `param:"observed" help:"write the input likewise"`
	files.Options
}

// Recipes implements problems.Recommender.
func (rpca) Recipes() []problems.Recipe {
	return []problems.Recipe{{Model: "subspace", Operator: "full-weighting", Smoother: "none", Solver: "subspace-admm"}}
}

const (
	// The low-rank part is off by about the noise. The less that is, the more steps data with
	// more noise will take.
	defaultNoiseShare = 1e-4
	greyLevel         = 1.0 / 255
	// The certificate needs L to a millionth of the noise, and rounding must leave room for that.
	leastNoiseShare = 1e-7
	// The fourth power of an entry must be finite, and that of a typical one above 0.
	largestEntry = 1e60
	// This is far beyond any use: over 1, the sparse part is 0 but for the noise.
	largestLambda = 1e9
)

// Load implements problems.Problem.
func (p rpca) Load(ctx context.Context) (problems.Data, error) {
	if err := p.checkOutputs(); err != nil {
		return nil, err
	}
	in, err := p.read(ctx)
	if err != nil {
		return nil, err
	}
	size, spread := typical(in.tall.entries)
	d := &data{rpca: p, input: in, typicalEntry: size}
	d.lambda = valueOr(p.Lambda, 1/math.Sqrt(float64(in.tall.rows)))
	d.noise = valueOr(p.Noise, max(defaultNoiseShare*spread, leastNoiseShare*size))
	if in.isImages() {
		d.noise = valueOr(p.Noise, greyLevel)
	}
	if err := d.validate(); err != nil {
		return nil, err
	}
	return d, nil
}

func valueOr(given *float64, otherwise float64) float64 {
	if given != nil {
		return *given
	}
	return otherwise
}

func (d *data) validate() error {
	largest := linalg.MaxNorm(d.tall.entries)
	leastNoise := leastNoiseShare * d.typicalEntry
	switch {
	case largest > largestEntry || d.typicalEntry < 1/largestEntry:
		return fmt.Errorf("the entries are about %.3g and up to %.3g in size; scale them to between %g and %g", d.typicalEntry, largest, 1/largestEntry, largestEntry)
	case !(d.lambda >= 1/largestLambda && d.lambda <= largestLambda):
		return fmt.Errorf("--lambda is %v; it must be from %g to %g", d.lambda, 1/largestLambda, largestLambda)
	case !(d.noise >= leastNoise && d.noise <= largestEntry):
		return fmt.Errorf("--noise is %v; for entries of this size it must be from %.2g to %g", d.noise, leastNoise, largestEntry)
	}
	return nil
}

type data struct {
	rpca
	input
	lambda, noise float64
	typicalEntry  float64
}

// SetUp implements problems.Data.
func (d *data) SetUp(context.Context) (*problems.Instance, error) {
	l := newLevel(d.tall, d.lambda, d.noise, d.typicalEntry)
	details := []problems.Detail{{Name: "lambda", Value: d.lambda}, {Name: "noise", Value: d.noise}}
	finish := func(x []float64) ([]problems.Detail, error) { return d.finish(l, x) }
	return &problems.Instance{Level: l, Details: details, Finish: finish}, nil
}
