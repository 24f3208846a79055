package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/dataset"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/peer"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/verify"
)

func (b *bench) rpcaTable() table {
	t := table{
		suite: "rpca", title: "Robust PCA",
		note: "Time to recover a planted low-rank matrix to 1e-6, with a tenth of the entries corrupted. magma, through the example plugin, also " +
			"proves a duality gap of 1e-6. The peer is inexact ALM in NumPy, with three ways to its SVD; in brackets is the growth of its penalty. " + rivalNote,
		header: []string{"Size", "Rank", "magma", "LAPACK's SVD", "Ratio", "Gram matrix", "Ratio", "Subspace iteration", "Ratio"},
		peers:  []peer.Peer{peer.IALM},
	}
	for _, c := range []struct {
		rows, cols, rank int
		tier             tier
	}{{2000, 250, 5, byName}, {20_000, 1000, 20, inFull}} {
		t.cases = append(t.cases, benchCase{fmt.Sprint(c.rows), c.tier, "", func(ctx context.Context, row printer) error {
			return b.rpcaRow(ctx, row, c.rows, c.cols, c.rank)
		}})
	}
	return t
}

func (b *bench) rpcaRow(ctx context.Context, row printer, rows, cols, rank int) error {
	// With a rank of a fiftieth of the columns, the error is about a sixth of the noise.
	const noise = 5 * tolerance
	if err := b.buildExample(ctx, "rpca"); err != nil {
		return err
	}
	lowRank, observed := dataset.LowRankPlusSparse(rows, cols, rank, b.seed)
	b.scratch.Matrix(observed)
	check := verify.Planted(lowRank).Check
	us, err := b.certify(ctx, task{"rpca", []string{"--matrix", b.scratch.Path("A.npy"), "--noise", fmt.Sprint(noise)}, check})
	if err != nil {
		return err
	}
	// The paper's growth is 1.5. A faster one saves steps, until it freezes L short of the answer.
	ialm := func(c peer.Contest) rival { return b.challenge(ctx, peer.IALM, nil, check, c) }
	subspace := ialm(peer.Contest{Tolerance: tolerance, Order: 1, Variants: []string{"subspace, 1.7", "subspace, 1.85", "subspace, 1.5"}})
	gram := ialm(peer.Contest{Tolerance: tolerance, Order: 1, Variants: []string{"Gram, 2", "Gram, 2.4", "Gram, 1.5"}})
	lapack := rival{cell: absent}
	if gram.Outcome != nil { // The two have the same iterates, so the same setting is best.
		variant := strings.Replace(gram.Variant, "Gram", "full", 1)
		lapack = ialm(peer.Contest{Tolerance: gram.Tolerance, Order: 1, Exact: true, Variants: []string{variant}})
	}
	cells := []string{shape(observed), display.Count(rank), display.Seconds(us.seconds)}
	for _, r := range []rival{lapack, gram, subspace} {
		cells = append(cells, r.cell, lead(us.seconds, r))
	}
	if ctx.Err() == nil {
		row(cells...)
	}
	return b.scratch.Err
}
