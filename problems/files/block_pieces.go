package files

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/npy"
	"github.com/magma-opt/magma/problems/files/internal/svmlight"
	"github.com/magma-opt/magma/problems/files/internal/table"
	"github.com/magma-opt/magma/problems/files/internal/text"
	"github.com/magma-opt/magma/problems/internal/tile"
)

// openFile is a source with what its format needs for reading.
type openFile struct {
	spec   string
	format format
	in     *input // nil for one that was read whole

	array *npy.File
	text  *text.Source
	table *table.Pieces
	whole *array.Data
}

// request returns that for reading a file of the matrix in one process.
func (r *blockReader) request() request {
	if r.WithResponse {
		return request{settings: r.settings, role: asRegression, target: r.Target}
	}
	return request{settings: r.settings, role: asMatrix}
}

// open returns a file, which stays open until another is asked for.
func (r *blockReader) open(ctx context.Context, s *source) (*openFile, error) {
	if r.file != nil && r.file.spec == s.Spec && r.file.format == s.Format {
		return r.file, nil
	}
	r.closeFile()
	r.file = &openFile{spec: s.Spec, format: s.Format}
	var err error
	if s.Format == asWhole {
		r.file.whole, err = load(ctx, s.Spec, r.request())
	} else {
		err = about(s.Spec, r.prepare(ctx, r.file, s.Size))
	}
	if err != nil {
		r.closeFile()
	}
	return r.file, err
}

// prepare reads the top of a file, which should have the given size.
func (r *blockReader) prepare(ctx context.Context, f *openFile, size int64) (err error) {
	f.in, err = open(ctx, f.spec)
	if err != nil {
		return err
	}
	if f.in.size != size {
		return fmt.Errorf("the file has %d bytes, and rank 0 saw %d; every rank needs the same file", f.in.size, size)
	}
	if f.format == inWindows {
		f.array, err = npy.Open(f.in.file, size, r.settings.SamplesInColumns)
		return err
	}
	f.text, err = text.Open(f.in.content, size, r.settings.Encoding)
	if err == nil && f.format == asTable {
		request := r.request()
		f.table, err = table.Open(ctx, f.text, request.tableOptions())
	}
	return err
}

func (r *blockReader) closeFile() {
	if r.file != nil && r.file.in != nil {
		r.file.in.close()
	}
	r.file = nil
}

// openPiece returns the file of a piece and, unless that is read whole, the piece's text.
func (r *blockReader) openPiece(ctx context.Context, p piece) (*openFile, *text.Source, error) {
	f, err := r.open(ctx, &r.Sources[p.Source])
	if err != nil {
		return nil, nil, err
	}
	if !p.isCut() {
		return f, f.text, nil
	}
	from, errFrom := f.text.LineStart(p.From)
	to, errTo := f.text.LineStart(p.To)
	return f, f.text.Piece(from, to, p.Above), about(f.spec, cmp.Or(errFrom, errTo))
}

// endsInCell stands for the number of lines of a piece that ends inside a quoted cell.
const endsInCell = -1

// countLines returns the number in each of the rank's pieces.
func (r *blockReader) countLines(ctx context.Context) ([]int, error) {
	counts := make([]int, len(r.Pieces))
	for k, p := range r.Pieces {
		if !p.isCut() {
			continue
		}
		f, lines, err := r.openPiece(ctx, p)
		if err != nil {
			return nil, err
		}
		isClosed := true
		if f.format == asTable {
			counts[k], isClosed, err = table.Lines(ctx, lines)
		} else {
			counts[k], err = lines.Lines(ctx, nil)
		}
		if err != nil {
			return nil, about(f.spec, err)
		}
		if !isClosed {
			counts[k] = endsInCell
		}
	}
	return counts, nil
}

// survey is what rank 0 must know of a piece to lay out the matrix.
type survey struct {
	Rows int
	// Count is for a table.
	Count table.Count
	// Least and Most are the extremes of the indices of svmlight.
	Least, Most int
	// The rest is for a file that was read whole.
	Cols         int
	Kind         tile.Kind
	Names, Notes []string
	ResponseName string
	EmptyRows    []int
}

// survey looks at each of the rank's pieces, and counts the entries of sparse ones.
func (r *blockReader) survey(ctx context.Context) ([]survey, error) {
	r.counts = map[int][]float64{}
	surveys := make([]survey, len(r.Pieces))
	for k, p := range r.Pieces {
		f, lines, err := r.openPiece(ctx, p)
		if holdsNothing(err) && len(r.Sources) > 1 {
			continue
		}
		if err != nil {
			return nil, err
		}
		switch f.format {
		case asTable:
			surveys[k].Count, err = f.table.Count(ctx, lines)
			surveys[k].Rows = surveys[k].Count.Rows
		case asSvmlight:
			surveys[k], err = r.surveySvmlight(ctx, lines)
		default:
			surveys[k] = r.surveyWhole(f.whole, p.Source)
		}
		if err != nil {
			return nil, about(f.spec, err)
		}
	}
	return surveys, nil
}

// svmlightCounts is the key of the counts of all svmlight files, by the indices as they
// are written. Those of any other file have its number as their key.
const svmlightCounts = -1

func (r *blockReader) surveySvmlight(ctx context.Context, lines *text.Source) (survey, error) {
	samples, labels, err := svmlight.Samples(ctx, lines, r.settings.SvmlightBase)
	if err != nil || len(samples.Index) == 0 {
		return survey{Rows: len(labels), Least: math.MaxInt32, Most: -1}, err
	}
	s := survey{Rows: len(labels), Least: int(slices.Min(samples.Index)), Most: int(slices.Max(samples.Index))}
	counts := r.counts[svmlightCounts]
	if more := s.Most + 1 - len(counts); more > 0 {
		if err := fitColumns(s.Most); err != nil {
			return s, err
		}
		counts = append(counts, make([]float64, more)...)
	}
	for _, index := range samples.Index {
		counts[index]++
	}
	r.counts[svmlightCounts] = counts
	return s, nil
}

func (r *blockReader) surveyWhole(data *array.Data, source int) survey {
	s := survey{Kind: tile.KindOf(data.Matrix), Names: data.Names, Notes: data.Notes, ResponseName: data.ResponseName, EmptyRows: data.EmptyRows}
	s.Rows, s.Cols = data.Matrix.Dims()
	if a, isSparse := data.Matrix.(*linalg.Sparse); isSparse {
		for j := range a.Cols {
			r.counts[source] = append(r.counts[source], float64(a.Ptr[j+1]-a.Ptr[j]))
		}
	}
	return s
}

// findings is what a rank has learnt from its part, other than the matrix.
type findings struct {
	// Response is that of some rows, which follow those of the rank before.
	Response []float64
	Notes    []string
	Sums     map[int]table.Sums // of tables, by source
}

// readPiece returns a piece that has rows, and adds to the findings.
func (r *blockReader) readPiece(ctx context.Context, p piece) (t tile.Tile, err error) {
	f, lines, err := r.openPiece(ctx, p)
	if err != nil {
		return t, err
	}
	data := f.whole
	switch f.format {
	case asTable:
		data, err = r.readTablePiece(ctx, f.table, lines, p.Source)
	case asSvmlight:
		data = &array.Data{}
		t.Entries, data.Response, err = r.readSvmlightPiece(ctx, lines, &r.Sources[p.Source])
	}
	if err != nil {
		return t, about(f.spec, err)
	}
	rows := len(data.Response)
	if data.Matrix != nil {
		t = tile.Of(data.Matrix)
		rows, _ = data.Matrix.Dims()
	}
	if rows != p.Rows {
		return t, about(f.spec, text.ErrChanged)
	}
	if r.WithResponse {
		r.findings.Response = append(r.findings.Response, data.Response...)
	}
	t.Top, t.Left = p.Top, r.Sources[p.Source].Left
	return t, nil
}

func (r *blockReader) readTablePiece(ctx context.Context, pieces *table.Pieces, lines *text.Source, source int) (*array.Data, error) {
	var sums *table.Sums
	if r.Sources[source].NeedsSums {
		sums = new(r.findings.Sums[source])
	}
	data, err := pieces.Read(ctx, lines, r.Sources[source].Mark, sums)
	if err != nil {
		return nil, err
	}
	if sums != nil {
		r.findings.Sums[source] = *sums
	}
	r.findings.Notes = addNotes(r.findings.Notes, data.Notes)
	return data, nil
}

func (r *blockReader) readSvmlightPiece(ctx context.Context, lines *text.Source, s *source) ([]tile.Entry, []float64, error) {
	samples, labels, err := svmlight.Samples(ctx, lines, r.settings.SvmlightBase)
	if err != nil {
		return nil, nil, err
	}
	entries := make([]tile.Entry, 0, len(samples.Index))
	for i := range labels {
		indices, values := samples.Column(i)
		for k, index := range indices {
			j, isKept := s.column(int(index) - r.Layout.Base)
			if j < 0 || isKept && j >= s.Cols {
				return nil, nil, text.ErrChanged
			}
			if isKept {
				entries = append(entries, tile.Entry{Row: int32(i), Column: int32(j), Value: values[k]})
			}
		}
	}
	return entries, labels, nil
}

// addNotes appends those that are new.
func addNotes(notes, more []string) []string {
	for _, note := range more {
		if !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	return notes
}
