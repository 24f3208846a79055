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

const rivalNote = "A peer's time is that of its fastest configuration, at a tolerance tuned until the recomputed certificate is just met. " +
	"`>` marks a peer that did not meet it, with the best certificate that it showed; the ratio is then a lower bound."

// rival is how a peer fared. Without an outcome, the cell says why.
type rival struct {
	*peer.Outcome
	cell string
}

// share writes a matrix for the peers, and returns the numbers that describe it.
func (b *bench) share(a linalg.Matrix) map[string]float64 {
	m, n := a.Dims()
	b.scratch.Matrix(a)
	return map[string]float64{"rows": float64(m), "cols": float64(n)}
}

// challenge finds a peer's best time on the problem in the scratch folder.
func (b *bench) challenge(ctx context.Context, p peer.Peer, numbers map[string]float64, check func([]float64) verify.Quality, c peer.Contest) rival {
	program := b.programs[p]
	if program == nil {
		return rival{cell: absent}
	}
	s := program.Open(b.scratch.Dir, numbers)
	defer s.Close()
	c.Certify = func(x []float64) float64 { return check(x).Certificate }
	c.Target, c.Cap, c.Repeats = tolerance, b.cap.Seconds(), b.repeats
	if b.variants > 0 {
		c.Variants = c.Variants[:min(b.variants, len(c.Variants))]
	}
	if b.verbose {
		c.Log = func(o peer.Outcome) {
			fmt.Fprintf(b.log, "%s, %s, tolerance %.1e: %s\n", p.Name, o.Variant, o.Tolerance, ending(o))
		}
	}
	o, err := c.Run(ctx, s)
	switch {
	case ctx.Err() != nil:
		return rival{cell: absent}
	case err != nil:
		return rival{cell: b.fail(fmt.Errorf("%s: %w", p.Name, err))}
	case o.Met:
		return rival{&o, fmt.Sprintf("%s (%s)", display.Seconds(o.Seconds), o.Variant)}
	}
	return rival{&o, "> " + ending(o)}
}

// ending gives the time of a solve with how it ended.
func ending(o peer.Outcome) string {
	how := "ended"
	if o.Capped {
		how = "capped"
	}
	if !math.IsInf(o.Certificate, 1) {
		how += " at " + display.Small(o.Certificate)
	}
	return fmt.Sprintf("%s (%s)", display.Seconds(o.Seconds), how)
}

// lead returns by what factor seconds beats the fastest of the rivals. One that
// ended short of the certificate by itself would never have met it, so it bounds
// the ratio only if no other does.
func lead(seconds float64, rivals ...rival) string {
	var best *peer.Outcome
	gaveUp := func(o *peer.Outcome) bool { return !o.Met && !o.Capped }
	for _, r := range rivals {
		switch {
		case r.Outcome == nil:
		case best == nil, gaveUp(best) && !gaveUp(r.Outcome), gaveUp(best) == gaveUp(r.Outcome) && r.Seconds < best.Seconds:
			best = r.Outcome
		}
	}
	if best == nil {
		return absent
	}
	return above(!best.Met) + display.Ratio(best.Seconds/seconds)
}
