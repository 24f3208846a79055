package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/magma-opt/magma/cmd/magma-bench/internal/peer"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGPIPE)
	code := execute(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(code)
}

// options are the flags.
type options struct {
	data, magma               string
	finder                    peer.Finder
	faces, peers              []string
	cap, limit                time.Duration
	repeats, variants, starts int
	seed                      uint64
	quick, list, verbose      bool
}

const help = `Run magma and the installed peers on the same data, recompute every answer's
certificate, and print Markdown tables, row by row.

The suites are lasso, models, path, bucket, pursuit, boxqp, surface, mixture, rpca, paper and kernels; with none named, all run.
The cases mpi:wide and mpi:tall run only by name.
Cases may be patterns, and --list names them. Those on real data need --data DIR:

  DIR/faces/yaleb/PERSON/*.pgm
  DIR/regression/golub.csv, gasoline.csv and small_train.dat
  DIR/classification/a9a, arcene.mat and PCMAC.mat`

func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	b := &bench{out: stdout, log: stderr, baselines: map[string]*baseline{}}
	cmd := &cobra.Command{
		Use:  "magma-bench [SUITE[:CASE,...]]...",
		Long: help,
		Example: `  magma-bench --quick
  magma-bench --data data --cap 30s lasso:golub,gasoline 'boxqp:torsion-*'
  magma-bench --faces case/gallery,case/probe.pgm bucket paper`,
		SilenceErrors: true, SilenceUsage: true,
	}
	f := cmd.Flags()
	f.SortFlags = false
	f.BoolVar(&b.quick, "quick", false, "run small cases, once each, with a cap of 1s")
	f.BoolVar(&b.list, "list", false, "name the cases, and run nothing")
	f.StringVar(&b.data, "data", "", "`folder` of real data")
	f.StringArrayVar(&b.faces, "faces", nil, "a ready `gallery,probe` to use in place of the splits of Yale B; may be repeated")
	f.DurationVar(&b.cap, "cap", 20*time.Second, "most time for one solve by a peer, or by a method that magma is set against")
	f.DurationVar(&b.limit, "limit", 10*time.Minute, "most time for one solve by magma's default method")
	f.IntVar(&b.repeats, "repeats", 5, "solves to take the median of, as far as they fit in the cap")
	f.StringSliceVar(&b.peers, "peers", peerKeys(), "`list` of the peers to run, or none")
	f.IntVar(&b.variants, "variants", 0, "most configurations to try for each peer, the most promising first (default all)")
	f.IntVar(&b.starts, "starts", 4, "random starts in the paper's experiment; 0 starts from zero")
	f.Uint64Var(&b.seed, "seed", 1, "seed of generated data, splits and starts")
	f.StringVar(&b.magma, "magma", "", "the magma `program` (default: beside this one, or on PATH)")
	f.StringVar(&b.finder.Python, "python", "", "the Python `program` (default: the first that has a peer's modules)")
	f.StringVar(&b.finder.Rscript, "rscript", "", "the Rscript `program` (default: on PATH)")
	f.BoolVarP(&b.verbose, "verbose", "v", false, "log every solve to standard error")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if b.quick && !f.Changed("cap") {
			b.cap = time.Second
		}
		if b.quick && !f.Changed("repeats") {
			b.repeats = 1
		}
		if b.quick && !f.Changed("starts") {
			b.starts = 1
		}
		if err := b.check(); err != nil {
			return err
		}
		return b.run(ctx, args)
	}
	cmd.SetArgs(args)
	cmd.SetOut(stdout)
	switch err := cmd.Execute(); {
	case ctx.Err() != nil:
		return 130
	case err != nil:
		fmt.Fprintln(stderr, "magma-bench:", err)
		return 2
	case b.failed:
		return 1
	}
	return 0
}

func peerKeys() (keys []string) {
	for _, p := range peer.All {
		keys = append(keys, p.Key)
	}
	return keys
}

func (o options) check() error {
	switch {
	case o.cap <= 0 || o.limit <= 0 || o.repeats <= 0:
		return errors.New("--cap, --limit and --repeats must be above 0")
	case o.variants < 0 || o.starts < 0:
		return errors.New("--variants and --starts must not be negative")
	}
	for _, key := range o.peers {
		if key != "none" && !slices.Contains(peerKeys(), key) {
			return fmt.Errorf("--peers: there is no %q; choose from %s", key, strings.Join(peerKeys(), ", "))
		}
	}
	var paths []string
	if o.data != "" {
		paths = append(paths, o.data)
	}
	for _, pair := range o.faces {
		gallery, probe, ok := strings.Cut(pair, ",")
		if !ok {
			return fmt.Errorf("--faces %s has no probe; write GALLERY,PROBE", pair)
		}
		paths = append(paths, gallery, probe)
	}
	for _, path := range paths {
		if _, err := os.Stat(path); err != nil {
			return err
		}
	}
	return nil
}
