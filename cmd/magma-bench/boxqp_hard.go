package main

import (
	"context"
	"fmt"
	"math"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/dataset"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/peer"
)

// hardCase is a problem of dataset.Hard.
type hardCase struct {
	name    string
	size    int
	hasGrid bool // magma is told of it
	tier    tier
}

var hardCases = []hardCase{
	{name: "jumps", size: 79, hasGrid: true, tier: inQuick},
	{name: "anisotropic", size: 511, hasGrid: true, tier: inFull},
	{name: "jumps", size: 511, hasGrid: true, tier: inFull},
	{name: "jumps", size: 511, tier: inFull},
	{name: "inclusions", size: 511, hasGrid: true, tier: inFull},
	{name: "inclusions", size: 511, tier: inFull},
	{name: "elastic", size: 400, tier: inFull},
	{name: "tv", size: 512, tier: inFull},
	{name: "svm", size: 2500, tier: inFull},
	// These have a tenth of the unknowns of another.
	{name: "jumps", size: 162, tier: byName},
	{name: "inclusions", size: 162, tier: byName},
	{name: "elastic", size: 126, tier: byName},
	{name: "tv", size: 162, tier: byName},
}

func (b *bench) hardTable() table {
	t := table{
		suite: "boxqp", title: "Box QP with hard coefficients",
		note: "Time to a relative projected gradient of 1e-6, and its ratio to that of a torsion solve with as many unknowns. " +
			"TAO runs TRON with hypre's algebraic multigrid. " + rivalNote,
		header: []string{"Case", "Unknowns", "Cycles", "magma", "Over torsion", "TAO", "Ratio", "L-BFGS-B", "Ratio"},
		peers:  []peer.Peer{peer.TAO, peer.LBFGSB},
	}
	for _, c := range hardCases {
		name := fmt.Sprintf("hard-%s-%d", c.name, c.size)
		if c.hasGrid {
			name += "-grid"
		}
		t.cases = append(t.cases, benchCase{name, c.tier, "", func(ctx context.Context, row printer) error { return b.hardRow(ctx, row, c) }})
	}
	return t
}

func (b *bench) hardRow(ctx context.Context, row printer, c hardCase) error {
	p := dataset.Hard(c.name, c.size, b.seed)
	task, label := b.fromFiles(p), fmt.Sprintf("%s %d", c.name, c.size)
	if c.hasGrid {
		task, label = task.with("--grid", fmt.Sprintf("%dx%[1]d", c.size)), label+", with its grid"
	}
	us, err := b.certify(ctx, task)
	if err != nil {
		return err
	}
	easyTask, _ := b.pose(grid{example: "torsion", n: int(math.Round(math.Sqrt(float64(len(p.C)))))})
	easy, err := b.certify(ctx, easyTask)
	if err != nil {
		return err
	}
	rivals, err := b.boxRivals(ctx, p, us.seconds)
	if err != nil || ctx.Err() != nil {
		return err
	}
	ours := []string{label, display.Count(len(p.C)), display.Count(us.run.Cycles), display.Seconds(us.seconds), fmt.Sprintf("%.1fx", us.seconds/easy.seconds)}
	row(append(ours, rivals...)...)
	return nil
}
