package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/dataset"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/peer"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/verify"
)

// shuffled is torsion as a bare matrix in a random order, with no grid to go by.
const shuffled = "shuffled"

// grid is an example on n x n points.
type grid struct {
	example string
	n       int
	tier    tier
}

func (g grid) name() string { return fmt.Sprintf("%s-%d", g.example, g.n) }

// cells are the first two of a row.
func (g grid) cells() []string {
	label := g.example
	if label == shuffled {
		label = "torsion, shuffled"
	}
	return []string{label, fmt.Sprintf("%d x %d", g.n, g.n)}
}

// fromFiles writes p, and returns the task of solving it.
func (b *bench) fromFiles(p verify.BoxQP) task {
	f := b.scratch
	flags := []string{"--Q", f.Market("Q", p.Q), "--c", f.Vector("c", p.C), "--lower", f.Vector("lower", p.Lower), "--upper", f.Vector("upper", p.Upper)}
	return task{"boxqp", flags, p.Check}
}

func (b *bench) pose(g grid) (task, verify.BoxQP) {
	if g.example == shuffled {
		p := dataset.Shuffle(dataset.Grid("torsion", g.n), b.seed)
		return b.fromFiles(p), p
	}
	p := dataset.Grid(g.example, g.n)
	return task{"boxqp", []string{"--example", g.example, "--grid", fmt.Sprintf("%dx%d", g.n, g.n)}, func(x []float64) verify.Quality {
		dataset.Snap(x, p)
		return p.Check(x)
	}}, p
}

func (b *bench) gridTable() table {
	t := table{
		suite: "boxqp", title: "Box QP across sizes",
		note: "Time to a relative projected gradient of 1e-6. Cycles are those on the finest level. Growth is over the case with a tenth of the unknowns. " +
			"A shuffled problem is given as a bare matrix, in a random order. " + memoryNote,
		header: []string{"Example", "Grid", "Objective", "Certificate", "Iterations", "Cycles", "Time", "Growth", "Bytes an unknown"},
	}
	var grids []grid
	for _, example := range []string{"torsion", "obstacle", "bearing"} {
		grids = append(grids, grid{example, 30, inQuick}, grid{example, 127, inBoth})
		for _, n := range []int{255, 323, 511, 647, 1000, 1023, 2047} {
			// 323 and 647 have a tenth of the unknowns of 1023 and 2047.
			g := grid{example, n, inFull}
			if example != "torsion" && (n == 255 || n == 323 || n == 647) {
				g.tier = byName
			}
			grids = append(grids, g)
		}
	}
	times := growth{}
	for _, g := range append(grids, grid{shuffled, 63, inQuick}, grid{shuffled, 511, inFull}) {
		t.cases = append(t.cases, benchCase{g.name(), g.tier, "", func(ctx context.Context, row printer) error {
			task, _ := b.pose(g)
			us, err := b.certify(ctx, task)
			if err != nil {
				return err
			}
			bytes := absent // On a small grid the programs themselves outweigh the data.
			if g.n >= 500 {
				bytes = per(us.memory, float64(g.n*g.n), "")
			}
			row(append(g.cells(), display.Objective(us.Objective), display.Small(us.Certificate), display.Count(us.run.Iterations),
				display.Count(us.run.Cycles), display.Seconds(us.seconds), times.note(g.example, g.n*g.n, us.seconds), bytes)...)
			return nil
		}})
	}
	return t
}

func (b *bench) versusTable() table {
	t := table{
		suite: "boxqp", title: "Box QP against the peers",
		note:   "Time to a relative projected gradient of 1e-6. TAO runs TRON with hypre's algebraic multigrid. " + rivalNote,
		header: []string{"Example", "Grid", "magma", "TAO", "Ratio", "L-BFGS-B", "Ratio"},
		peers:  []peer.Peer{peer.TAO, peer.LBFGSB},
	}
	for _, g := range []grid{
		{"torsion", 63, inQuick}, {"torsion", 255, inFull}, {"obstacle", 255, inFull}, {"bearing", 255, inFull},
		{shuffled, 511, inFull}, {"torsion", 1023, inFull}, {"obstacle", 1023, byName}, {"bearing", 1023, byName},
	} {
		t.cases = append(t.cases, benchCase{"versus-" + g.name(), g.tier, "", func(ctx context.Context, row printer) error {
			task, p := b.pose(g)
			us, err := b.certify(ctx, task)
			if err != nil {
				return err
			}
			rivals, err := b.boxRivals(ctx, p, us.seconds)
			if err != nil || ctx.Err() != nil {
				return err
			}
			row(slices.Concat(g.cells(), []string{display.Seconds(us.seconds)}, rivals)...)
			return nil
		}})
	}
	return t
}

// boxRivals returns the cells of TAO and of L-BFGS-B on p, each with its ratio to our time.
func (b *bench) boxRivals(ctx context.Context, p verify.BoxQP, ours float64) ([]string, error) {
	numbers := b.share(p.Q)
	b.scratch.Vector("c", p.C)
	b.scratch.Vector("lower", p.Lower)
	b.scratch.Vector("upper", p.Upper)
	if b.scratch.Err != nil {
		return nil, b.scratch.Err
	}
	goal := tolerance * p.FirstSlope()
	tao := b.challenge(ctx, peer.TAO, numbers, p.Check, peer.Contest{
		Tolerance: goal, Order: 1, Exact: true, Variants: []string{"inner tolerance 0.01", "inner tolerance 0.1"},
	})
	lbfgsb := b.challenge(ctx, peer.LBFGSB, numbers, p.Check, peer.Contest{
		Tolerance: 3 * goal / math.Sqrt(float64(len(p.C))), Order: 1, Variants: []string{"5 pairs", "10 pairs"},
	})
	return []string{tao.cell, lead(ours, tao), lbfgsb.cell, lead(ours, lbfgsb)}, nil
}
