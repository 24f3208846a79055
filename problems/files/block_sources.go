package files

import (
	"context"
	"os"
	"slices"

	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/matfile"
	"github.com/magma-opt/magma/problems/files/internal/mtx"
	"github.com/magma-opt/magma/problems/files/internal/npy"
	"github.com/magma-opt/magma/problems/files/internal/parquet"
	"github.com/magma-opt/magma/problems/files/internal/raster"
	"github.com/magma-opt/magma/problems/files/internal/svmlight"
	"github.com/magma-opt/magma/problems/files/internal/table"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

// planner is rank 0's view of all the files.
type planner struct {
	*blockReader
	sources []source
	pieces  []piece // of all ranks, in order
	tables  map[int]*table.Count
	folder  *folder

	// uncut has the sources of text that cannot be cut, and uncutFormat that of the first of them.
	uncut       map[string]bool
	uncutFormat format

	whole array.Data // all but the matrix
}

// begin looks at the top of each file, and gives each rank its first task.
func (p *planner) begin(ctx context.Context, specs []string) ([]task, error) {
	if len(specs) == 1 && isFolder(specs[0]) && !p.WithResponse {
		return p.beginGallery(ctx, specs[0])
	}
	p.uncut = map[string]bool{}
	var empty error
	for _, spec := range specs {
		s, err := p.identify(ctx, spec)
		switch {
		case holdsNothing(err):
			empty = err
		case err != nil:
			return nil, err
		default:
			p.sources = append(p.sources, s)
		}
	}
	if p.sources == nil {
		return nil, empty
	}
	if !slices.ContainsFunc(p.sources, func(s source) bool { return s.Format != inWindows }) {
		return p.layOutArrays(ctx)
	}
	p.cut()
	tasks := p.tasks(layout{})
	for rank := range tasks {
		tasks[rank].IsCut = slices.ContainsFunc(p.pieces, piece.isCut)
	}
	return tasks, nil
}

// identify finds out how a file can be read. Whatever is unusual is left to load, which
// knows how to read it or what to say.
func (p *planner) identify(ctx context.Context, spec string) (source, error) {
	if path, name := splitSpec(spec); name == "" {
		spec = path
	}
	s := source{Spec: spec, Format: asWhole, Target: -1}
	info, err := os.Stat(spec)
	if err != nil || !info.Mode().IsRegular() {
		return s, nil
	}
	in, err := open(ctx, spec)
	if err != nil {
		return s, about(spec, err)
	}
	defer in.close()
	s.Size, s.Format = in.size, p.formatOf(spec, in)
	if in.size == 0 {
		return s, about(spec, errEmptyFile)
	}
	if s.Format != inWindows && s.Format != asTable {
		return s, nil
	}
	f, err := p.open(ctx, &s)
	if err == nil && s.Format == inWindows && f.array.Rows*f.array.Cols == 0 {
		err = about(spec, errEmptyArray)
	}
	return s, err
}

func (p *planner) formatOf(spec string, in *input) format {
	isArchive := in.starts(parquet.Magic) || in.starts("PK\x03\x04") || in.starts("PK\x05\x06") || matfile.Is(in.head)
	switch {
	case in.starts(npy.Magic):
		return inWindows
	case isArchive || raster.Is(in.head) || foreign(in.head) != nil || p.settings.SamplesInColumns:
		return asWhole
	case text.CanCut(in.head, p.settings.Encoding):
		return p.formatOfText(spec, in)
	}
	// Unpacking the top of a file is slow, so the first one speaks for all.
	if len(p.uncut) == 0 {
		p.uncutFormat = p.formatOfText(spec, in)
	}
	p.uncut[spec] = true
	if p.uncutFormat == asSvmlight {
		return asSvmlight // All must agree on the first index and on the width.
	}
	return asWhole
}

func (p *planner) formatOfText(spec string, in *input) format {
	source, err := text.Open(in.content, in.size, p.settings.Encoding)
	switch {
	case err != nil || mtx.Is(source.Head):
		return asWhole
	case svmlight.Is(source.Head) && p.Target == "":
		return asSvmlight
	case svmlight.Is(source.Head) || misnamed(spec) != nil:
		return asWhole
	}
	return asTable
}

// largestPiece bounds the text that a rank has parsed and not yet passed on. Its numbers may
// take four times as much, in each of a few copies.
const largestPiece = 4 << 20

// cut parts the files into pieces, and gives each rank a run of those, of about equal size.
func (p *planner) cut() {
	ranks, total := int64(p.team.Size()), int64(1)
	for _, s := range p.sources {
		total += s.Size
	}
	size := ceilDiv(total, ranks*ceilDiv(total, ranks*largestPiece))
	before := int64(0)
	for k := range p.sources {
		s := &p.sources[k]
		if s.Format == inWindows {
			s.Format = asWhole
		}
		count := ceilDiv(s.Size, size)
		if s.Format == asWhole || p.uncut[s.Spec] {
			count = 1
		}
		for n := range count {
			from, to := n*s.Size/count, (n+1)*s.Size/count
			middle := before + (from+to)/2
			if count == 1 {
				from, to = 0, 0
			}
			p.pieces = append(p.pieces, piece{Source: k, Rank: int(middle * ranks / total), From: from, To: to})
		}
		before += s.Size
	}
	p.pieces[0].Rank = 0 // Only that rank has the standard input.
}

func ceilDiv(a, b int64) int64 { return (a + b - 1) / b }

// tasks tells each rank of the sources, its own pieces and the layout.
func (p *planner) tasks(l layout) []task {
	tasks := slices.Repeat([]task{{Sources: p.sources, Layout: l}}, p.team.Size())
	for _, piece := range p.pieces {
		tasks[piece.Rank].Pieces = append(tasks[piece.Rank].Pieces, piece)
	}
	return tasks
}

// numberLines takes the number of lines in each piece. A table that has been cut inside
// a quoted cell becomes one piece.
func (p *planner) numberLines(counts [][]int) ([]task, error) {
	lines := slices.Concat(counts...)
	for k, count := range lines {
		this := &p.pieces[k]
		if count == endsInCell {
			p.sources[this.Source].Format = asWhole
		}
		if k > 0 && p.pieces[k-1].Source == this.Source {
			this.Above = p.pieces[k-1].Above + lines[k-1]
		}
	}
	isWhole := func(piece piece) bool { return p.sources[piece.Source].Format == asWhole }
	p.pieces = slices.CompactFunc(p.pieces, func(a, b piece) bool { return a.Source == b.Source && isWhole(a) })
	for k, piece := range p.pieces {
		if isWhole(piece) {
			p.pieces[k].From, p.pieces[k].To = 0, 0
		}
	}
	return p.tasks(layout{}), nil
}
