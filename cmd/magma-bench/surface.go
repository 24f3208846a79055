package main

import (
	"context"
	"fmt"
	"math"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/peer"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/verify"
	"github.com/magma-opt/magma/framework/linalg"
)

func (b *bench) surfaceTable() table {
	t := table{
		suite: "surface", title: "A plugin's nonlinear obstacle problem",
		note: "Time to a relative projected gradient of 1e-6 on the example plugin's minimal surface, which is built from the checkout. " +
			"magma is given the gradient alone. TAO is also given the exact Hessian, from NumPy, and uses hypre's algebraic multigrid. " + rivalNote,
		header: []string{"Grid", "Area", "Cycles", "magma", "TAO", "Ratio"},
		peers:  []peer.Peer{peer.TAO},
	}
	for _, c := range []struct {
		side int
		tier tier
	}{{63, inFull}, {127, inFull}, {255, inFull}, {511, inFull}, {1023, byName}} {
		t.cases = append(t.cases, benchCase{fmt.Sprint(c.side), c.tier, "", func(ctx context.Context, row printer) error {
			return b.surfaceRow(ctx, row, verify.Surface{Side: c.side})
		}})
	}
	return t
}

func (b *bench) surfaceRow(ctx context.Context, row printer, p verify.Surface) error {
	if err := b.buildExample(ctx, "surface"); err != nil {
		return err
	}
	// magma's own measure is the gradient mapping, which is a little smaller.
	us, err := b.certify(ctx, task{"surface", []string{"--size", fmt.Sprint(p.Side), "--tol", fmt.Sprint(tolerance / 2)}, p.Check})
	if err != nil {
		return err
	}
	b.scratch.Vector("lower", p.Obstacle())
	b.scratch.Vector("upper", linalg.Filled(p.Side*p.Side, math.Inf(1)))
	tao := b.challenge(ctx, peer.TAO, nil, p.Check, peer.Contest{
		Tolerance: tolerance * p.FirstSlope(), Order: 1, Exact: true,
		Variants: []string{"TRON, inner tolerance 0.01", "BNLS, inner tolerance 0.01", "BNTR, inner tolerance 0.01"},
	})
	if ctx.Err() == nil {
		row(fmt.Sprintf("%d x %d", p.Side, p.Side), display.Objective(us.Objective), display.Count(us.run.Cycles),
			display.Seconds(us.seconds), tao.cell, lead(us.seconds, tao))
	}
	return b.scratch.Err
}
