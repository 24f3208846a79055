package files

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/limit"
	"github.com/magma-opt/magma/problems/files/internal/npy"
	"github.com/magma-opt/magma/problems/files/internal/table"
	"github.com/magma-opt/magma/problems/internal/huge"
	"github.com/magma-opt/magma/problems/internal/tile"
)

// fill returns the rank's block. It takes part in every exchange, whatever goes wrong.
func (r *blockReader) fill(ctx context.Context) (linalg.Matrix, error) {
	if r.Sources[0].Format == inWindows {
		return r.fillFromArrays(ctx)
	}
	r.findings.Sums = map[int]table.Sums{}
	var counts []int
	if r.Layout.Kind == tile.Sparse {
		counts = r.shareCounts()
	}
	if a := r.takeWhole(); a != nil {
		return a, nil
	}
	b, err := r.newBuilder(counts)
	// The pieces make much garbage, and the collector's allowance for it may date from a small heap.
	runtime.GC()
	if r.Layout.Rounds > 0 {
		err = r.exchangePieces(ctx, b, err)
	} else if err == nil {
		err = r.keepPieces(ctx, b)
	}
	if errors.Is(err, errStopped) {
		return nil, nil // The rank that failed will say why.
	}
	if err != nil {
		return nil, err
	}
	a, err := b.Matrix()
	return a, about(r.Spec, err)
}

// window returns the place of the rank's block in the matrix.
func (r *blockReader) window() npy.Window {
	l := &r.Layout
	from, to := l.Cuts[r.team.Rank()], l.Cuts[r.team.Rank()+1]
	if l.ByRows {
		return npy.Window{Top: from, Rows: to - from, Cols: l.Cols}
	}
	return npy.Window{Left: from, Rows: l.Rows, Cols: to - from}
}

// takeWhole returns the matrix of the only file, if this rank has had to read all of it.
func (r *blockReader) takeWhole() linalg.Matrix {
	if len(r.Sources) > 1 || r.file == nil || r.file.whole == nil {
		return nil
	}
	r.findings.Response = r.file.whole.Response
	return r.file.whole.Matrix
}

// fitColumns refuses a sparse matrix with too many columns to count their entries.
func fitColumns(cols int) error {
	const bytesPerColumn = 40
	return limit.Fit(bytesPerColumn*float64(cols), fmt.Sprintf("a matrix with %d columns", cols))
}

// shareCounts finds the entries in each column of the matrix, and cuts it if that is still
// to be done. It returns those in each column of the rank's block.
func (r *blockReader) shareCounts() []int {
	l, own := &r.Layout, make([]float64, r.Layout.Cols)
	for key, counts := range r.counts {
		if key != svmlightCounts {
			floats.Add(own[r.Sources[key].Left:][:len(counts)], counts)
			continue
		}
		first := &r.Sources[slices.IndexFunc(r.Sources, func(s source) bool { return s.Format == asSvmlight })]
		for index, count := range counts[l.Base:] {
			if j, isKept := first.column(index); isKept {
				own[j] += count
			}
		}
	}
	r.counts, r.totalCounts = nil, wholeNumbers(sumOver(r.team, own))
	if l.ByRows {
		return wholeNumbers(own)
	}
	if l.Cuts == nil {
		l.Cuts = cutsByEntries(r.totalCounts, r.team.Size())
	}
	w := r.window()
	return r.totalCounts[w.Left:][:w.Cols]
}

func wholeNumbers(v []float64) []int {
	numbers := make([]int, len(v))
	for k, value := range v {
		numbers[k] = int(value)
	}
	return numbers
}

// cutsByEntries parts sparse columns into runs of about equal work. A column counts as one more entry.
func cutsByEntries(counts []int, runs int) []int {
	ends := make([]int, len(counts)+1)
	for j, count := range counts {
		ends[j+1] = ends[j] + count + 1
	}
	cuts := evenCuts(ends[len(counts)], runs)
	for k, work := range cuts {
		cuts[k], _ = slices.BinarySearch(ends, work)
	}
	return cuts
}

// newBuilder makes room for the block, given the entries in its columns if it is sparse.
func (r *blockReader) newBuilder(counts []int) (b *tile.Builder, err error) {
	const sparseEntryBytes, sparseColumnBytes = 12, 16
	w := r.window()
	bytes := float64(w.Rows) * float64(w.Cols)
	switch r.Layout.Kind {
	case tile.Floats:
		bytes *= 8
	case tile.Sparse:
		bytes = sparseColumnBytes * float64(w.Cols)
		for _, count := range counts {
			bytes += sparseEntryBytes * float64(count)
		}
	}
	if err := limit.Fit(bytes, fmt.Sprintf("a block of %d x %d", w.Rows, w.Cols)); err != nil {
		return nil, about(r.Spec, fmt.Errorf("%w; share the matrix among more ranks of magma-mpi", err))
	}
	switch r.Layout.Kind {
	case tile.Floats:
		b = tile.NewDense(linalg.NewDense(w.Rows, w.Cols, huge.Make[float64](w.Rows*w.Cols), linalg.ColMajor))
	case tile.Bytes:
		b = tile.NewDense(linalg.NewBytes(w.Rows, w.Cols, huge.Make[byte](w.Rows*w.Cols), linalg.ColMajor, nil))
	case tile.Sparse:
		b = tile.NewSparse(w.Rows, counts)
	}
	b.Top, b.Left = w.Top, w.Left
	return b, nil
}

// keepPieces fills a block that is the rank's own pieces.
func (r *blockReader) keepPieces(ctx context.Context, b *tile.Builder) error {
	for _, p := range r.Pieces {
		t, err := r.readPiece(ctx, p)
		if err != nil {
			return err
		}
		if err := b.Put(t); err != nil {
			return about(r.Spec, err)
		}
	}
	return nil
}

var errStopped = errors.New("another rank has failed")

// exchangePieces fills a block of columns. In each round, every rank reads one piece and sends
// each rank its columns of that. One that has failed sends a single word, which stops all.
func (r *blockReader) exchangePieces(ctx context.Context, b *tile.Builder, failure error) error {
	for round := range r.Layout.Rounds {
		var t tile.Tile
		if failure == nil && round < len(r.Pieces) {
			t, failure = r.readPiece(ctx, r.Pieces[round])
		}
		out := slices.Repeat([][]float64{{0}}, r.team.Size())
		if failure == nil {
			out = t.Split(r.Layout.Cuts)
		}
		in := r.team.Exchange(out)
		if slices.ContainsFunc(in, func(words []float64) bool { return len(words) == 1 }) {
			return cmp.Or(failure, errStopped)
		}
		for _, words := range in {
			if len(words) > 0 && failure == nil {
				failure = about(r.Spec, b.Put(tile.Unpack(words)))
			}
		}
	}
	return failure
}

// fillFromArrays reads the block out of .npy files, and a share of their response.
func (r *blockReader) fillFromArrays(ctx context.Context) (linalg.Matrix, error) {
	if err := r.readResponse(ctx); err != nil {
		return nil, err
	}
	var b *tile.Builder
	block := r.window()
	for k := range r.Sources {
		s := &r.Sources[k]
		for _, w := range s.windowsIn(block) {
			f, err := r.open(ctx, s)
			if err != nil {
				return nil, err
			}
			if w.Rows == block.Rows && w.Cols == block.Cols {
				if mapped := f.array.Map(w); mapped != nil {
					return mapped, about(s.Spec, r.checkWindow(mapped, w))
				}
			}
			if b == nil {
				b, err = r.newBuilder(nil)
			}
			if err != nil {
				return nil, err
			}
			if err := r.copyWindow(ctx, b, s, w); err != nil {
				return nil, err
			}
		}
	}
	if b == nil {
		b, _ = r.newBuilder(nil) // The block is empty, and so fits.
	}
	return b.Matrix()
}

// windowsIn returns the rectangles of the file that lie in a window of the matrix.
func (s *source) windowsIn(w npy.Window) (windows []npy.Window) {
	top, bottom := max(w.Top, s.Top), min(w.Top+w.Rows, s.Top+s.Rows)
	start := 0 // of a run of the file's columns that are all kept
	for before, end := range append(slices.Clone(s.Omitted), s.Cols+len(s.Omitted)) {
		shift := s.Left - before // from the file's columns to those of the matrix
		left, right := max(start, w.Left-shift), min(end, w.Left+w.Cols-shift)
		if top < bottom && left < right {
			windows = append(windows, npy.Window{Top: top - s.Top, Left: left, Rows: bottom - top, Cols: right - left})
		}
		start = end + 1
	}
	return windows
}

func (r *blockReader) copyWindow(ctx context.Context, b *tile.Builder, s *source, w npy.Window) error {
	return r.eachBand(ctx, s, w, func(band npy.Window, a linalg.Matrix) error {
		left, _ := s.column(band.Left)
		return b.Put(tile.Tile{Top: s.Top + band.Top, Left: s.Left + left, Dense: a})
	})
}

// eachBand reads and checks a window of a file, a band at a time.
func (r *blockReader) eachBand(ctx context.Context, s *source, w npy.Window, use func(npy.Window, linalg.Matrix) error) error {
	f, err := r.open(ctx, s)
	if err != nil {
		return err
	}
	for _, band := range f.array.Bands(w) {
		a, err := f.array.Read(band)
		if err == nil {
			err = cmp.Or(context.Cause(ctx), r.checkWindow(a, band))
		}
		if err == nil {
			err = use(band, a)
		}
		if err != nil {
			return about(s.Spec, err)
		}
	}
	return nil
}

// checkWindow refuses an entry that is not finite, by its place in the file.
func (r *blockReader) checkWindow(a linalg.Matrix, w npy.Window) error {
	if tile.KindOf(a) == tile.Bytes {
		return nil
	}
	if i, j, found := linalg.FindNonFinite(a, r.settings.AllowInf); found {
		return r.settings.notFinite(w.Top+i, w.Left+j, a.At(i, j))
	}
	return nil
}

// readResponse takes the rank's share of the rows of the response, if that is a column of the arrays.
func (r *blockReader) readResponse(ctx context.Context) error {
	cuts := evenCuts(r.Layout.Rows, r.team.Size())[r.team.Rank():]
	for k := range r.Sources {
		s := &r.Sources[k]
		top, bottom := max(cuts[0], s.Top), min(cuts[1], s.Top+s.Rows)
		if s.Target < 0 || top >= bottom {
			continue
		}
		column := npy.Window{Top: top - s.Top, Left: s.Target, Rows: bottom - top, Cols: 1}
		err := r.eachBand(ctx, s, column, func(_ npy.Window, a linalg.Matrix) error {
			r.findings.Response = append(r.findings.Response, columnOf(a, 0)...)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}
