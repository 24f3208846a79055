package npy

import (
	"bytes"
	"io"
	"os"

	"github.com/edsrzf/mmap-go"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/array"
)

// File is a .npy file of which any rectangle can be read alone.
type File struct {
	Rows, Cols int

	h      *header
	file   *os.File
	buffer []float64
}

// Window is a rectangle of a matrix.
type Window struct{ Top, Left, Rows, Cols int }

// Open reads the header. With transposed set, the matrix is the transpose of the file's.
func Open(file *os.File, size int64, transposed bool) (*File, error) {
	h, err := readHeader(io.NewSectionReader(file, 0, size), size)
	if err != nil {
		return nil, err
	}
	f := &File{h: h, file: file}
	f.Rows, f.Cols, err = h.dims()
	if transposed {
		f.Rows, f.Cols = f.Cols, f.Rows
		h.order = map[linalg.Order]linalg.Order{linalg.RowMajor: linalg.ColMajor, linalg.ColMajor: linalg.RowMajor}[h.order]
	}
	return f, err
}

// IsByte reports whether windows are a *linalg.Bytes, and not a *linalg.Dense.
func (f *File) IsByte() bool { return f.h.IsByte() }

// runs is where a window lies in the file: count runs of the given bytes, a stride apart.
type runs struct {
	start                int64
	count, bytes, stride int
}

func (f *File) runsOf(w Window) runs {
	line, place, count, length, whole := w.Top, w.Left, w.Rows, w.Cols, f.Cols
	if f.h.order == linalg.ColMajor {
		line, place, count, length, whole = w.Left, w.Top, w.Cols, w.Rows, f.Rows
	}
	size := f.h.Size
	return runs{start: f.h.offset + int64(line*whole+place)*int64(size), count: count, bytes: length * size, stride: whole * size}
}

// Map returns a window as a mapping, whose changes do not reach the file. It returns
// nil unless the window is large, and lies in one piece.
func (f *File) Map(w Window) linalg.Matrix {
	r := f.runsOf(w)
	if r.bytes != r.stride {
		return nil
	}
	return f.h.mapped(f.file, mmap.COPY, r.start, w.Rows, w.Cols)
}

// Read returns a window that is not empty. It lasts until the next call.
func (f *File) Read(w Window) (linalg.Matrix, error) {
	data, err := f.readRuns(f.runsOf(w))
	if err != nil {
		return nil, err
	}
	if f.h.IsByte() || f.h.IsNative() {
		return f.h.over(data, w.Rows, w.Cols), nil
	}
	return array.ReadDense(bytes.NewReader(data), f.h.Type, w.Rows, w.Cols, f.h.order)
}

// shortGap is the most bytes between two runs that are quicker to read than to skip.
const shortGap = 1024

// readRuns returns the runs end to end.
func (f *File) readRuns(r runs) ([]byte, error) {
	readsGaps := r.stride-r.bytes <= shortGap
	span := r.count * r.bytes
	if readsGaps {
		span = (r.count-1)*r.stride + r.bytes
	}
	f.buffer = linalg.Resize(f.buffer, span/8+1)
	data := array.View[byte](f.buffer)[:span]
	if !readsGaps {
		for k := range r.count {
			if err := f.fill(data[k*r.bytes:][:r.bytes], r.start+int64(k*r.stride)); err != nil {
				return nil, err
			}
		}
		return data, nil
	}
	if err := f.fill(data, r.start); err != nil {
		return nil, err
	}
	for k := 1; k < r.count && r.bytes < r.stride; k++ {
		copy(data[k*r.bytes:], data[k*r.stride:][:r.bytes])
	}
	return data[:r.count*r.bytes], nil
}

func (f *File) fill(dst []byte, at int64) error {
	return array.Fill(io.NewSectionReader(f.file, at, int64(len(dst))), dst)
}

// Bands cuts a window into those that are best read at once.
func (f *File) Bands(w Window) (bands []Window) {
	// A band has about this many entries, which stay in the cache. It has enough lines to fill
	// cache lines when it is transposed, and not so many that short gaps outweigh it.
	const entries, fewestLines, mostLines = 1 << 18, 16, 1 << 13
	long, count := w.Cols, w.Rows
	if f.h.order == linalg.ColMajor {
		long, count = w.Rows, w.Cols
	}
	length := min(long, entries/fewestLines)
	lines := min(entries/length, mostLines)
	for line := 0; line < count; line += lines {
		for place := 0; place < long; place += length {
			b := Window{Top: line, Left: place, Rows: min(lines, count-line), Cols: min(length, long-place)}
			if f.h.order == linalg.ColMajor {
				b = Window{Top: b.Left, Left: b.Top, Rows: b.Cols, Cols: b.Rows}
			}
			b.Top, b.Left = b.Top+w.Top, b.Left+w.Left
			bands = append(bands, b)
		}
	}
	return bands
}
