package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/magma-opt/magma/cmd/magma-bench/internal/dataset"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/peer"
)

// tolerance is what every certificate must reach: magma's default.
const tolerance = 1e-6

// bench is one run of the command.
type bench struct {
	options
	out, log  io.Writer
	programs  map[peer.Peer]*peer.Program // the peers that are chosen and installed
	scratch   *dataset.Folder             // empty at the start of each case
	baselines map[string]*baseline        // by the name of their source
	failed    bool
}

// table is one table of the output.
type table struct {
	suite, title, note string
	header             []string
	peers              []peer.Peer
	cases              []benchCase
}

// benchCase makes one or more rows of a table.
type benchCase struct {
	name string
	tier tier
	// needs is a path under --data, if the case is on real data.
	needs string
	run   func(ctx context.Context, row printer) error
}

// printer prints a row at once.
type printer func(cells ...string)

// tier says when a case runs without being named.
type tier int

const (
	inFull tier = 1 << iota
	inQuick
	inBoth      = inFull | inQuick
	byName tier = 0
)

func (b *bench) tables() []table {
	return []table{
		b.lassoTable(), b.columnsTable(), b.modelTable(), b.pathTable(),
		b.bucketTable(), b.fistaTable(), b.pursuitTable(),
		b.gridTable(), b.versusTable(), b.hardTable(),
		b.surfaceTable(), b.mixtureTable(), b.rpcaTable(),
		b.paperTable(),
		b.gradientTable(), b.gramTable(), b.pluginTable(),
		b.mpiTable(),
	}
}

func (b *bench) run(ctx context.Context, args []string) error {
	if b.list {
		b.printCases()
		return nil
	}
	tables, err := b.choose(args)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "magma-bench-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	b.finder.Dir = dir
	if err := b.introduce(ctx, tables); err != nil {
		return err
	}
	for _, t := range tables {
		b.runTable(ctx, t, filepath.Join(dir, "case"))
	}
	return nil
}

func (b *bench) runTable(ctx context.Context, t table, dir string) {
	if ctx.Err() != nil {
		return
	}
	row := func(cells ...string) {
		cells = append(cells, make([]string, len(t.header)-len(cells))...)
		for i, cell := range cells {
			cells[i] = escape(cell)
		}
		fmt.Fprintf(b.out, "| %s |\n", strings.Join(cells, " | "))
	}
	fmt.Fprintf(b.out, "\n### %s\n\n%s\n\n", t.title, t.note)
	row(slices.Clone(t.header)...)
	row(slices.Repeat([]string{"---"}, len(t.header))...)
	var missing []string
	for _, c := range t.cases {
		if c.needs != "" {
			if _, err := os.Stat(filepath.Join(b.data, c.needs)); b.data == "" || err != nil {
				missing = append(missing, fmt.Sprintf("%s (%s)", c.name, c.needs))
				continue
			}
		}
		b.scratch = &dataset.Folder{Dir: dir, Err: os.MkdirAll(dir, 0o700)}
		err := c.run(ctx, row)
		if ctx.Err() != nil {
			return
		}
		if err != nil {
			row(c.name, b.fail(fmt.Errorf("%s:%s: %w", t.suite, c.name, err)))
		}
		_ = os.RemoveAll(dir) // What stays goes with its parent.
		debug.FreeOSMemory()
	}
	if missing != nil {
		fmt.Fprintf(b.out, "\nSkipped for want of files under `--data`: %s.\n", strings.Join(missing, ", "))
	}
}

// fail reports an error, and returns what to put in its cell.
func (b *bench) fail(err error) string {
	b.failed = true
	fmt.Fprintln(b.log, "magma-bench:", err)
	return "**failed**"
}
