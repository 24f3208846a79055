package main

import (
	"context"
	"fmt"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/dataset"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/verify"
)

func (b *bench) mixtureTable() table {
	t := table{
		suite: "mixture", title: "Two geometries on the simplex",
		note: "The likeliest weights of Gaussians on a grid, for 100 points in the plane, through the example plugin. " +
			"Each method runs to a duality gap of 1e-6, or to the cap.",
		header: []string{"Weights", "Method", "Geometry", "Iterations", "Time", "Gap", "Objective"},
	}
	for _, c := range []struct {
		across, down int
		tier         tier
	}{{50, 40, byName}, {400, 250, inFull}} {
		t.cases = append(t.cases, benchCase{fmt.Sprint(c.across * c.down), c.tier, "", func(ctx context.Context, row printer) error {
			return b.mixtureRows(ctx, row, c.across, c.down)
		}})
	}
	return t
}

func (b *bench) mixtureRows(ctx context.Context, row printer, across, down int) error {
	const points = 100
	if err := b.buildExample(ctx, "mixture"); err != nil {
		return err
	}
	likelihoods := dataset.Mixture(points, across, down, b.seed)
	b.scratch.Matrix(likelihoods)
	posed := task{"mixture", []string{"--likelihoods", b.scratch.Path("A.npy")}, verify.Mixture{Likelihoods: likelihoods}.Check}
	for _, way := range []struct {
		method, geometry string
		flags            []string
	}{
		{"agm", "entropy", nil},
		{"agm", "Euclidean", []string{"--set", "agm.euclidean=true"}},
		{"magma", "entropy", nil},
		{"magma", "Euclidean", []string{"--set", "magma.euclidean=true"}},
		{"restarted-fista", "Euclidean", nil},
	} {
		s, err := b.solve(ctx, posed.with("--method", way.method).with(way.flags...), b.cap)
		if err != nil {
			return err
		}
		row(display.Count(across*down), way.method, way.geometry, display.Count(s.run.Iterations),
			above(!s.converged())+display.Seconds(s.seconds), display.Small(s.Certificate), display.Objective(s.Objective))
	}
	return nil
}
