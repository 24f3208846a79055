package dataset

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"github.com/magma-opt/magma/cmd/internal/synthetic"
	"github.com/magma-opt/magma/framework/linalg"
)

// Folder is a directory that takes arrays as NAME.npy. It remembers the first
// error, and writes nothing after it.
type Folder struct {
	Dir string
	Err error
}

// Path returns where a file of the folder lies.
func (f *Folder) Path(name string) string { return filepath.Join(f.Dir, name) }

// create fills a file. Unlike files.WriteAtomic it does not wait for the disk.
func (f *Folder) create(name string, fill func(w *bufio.Writer)) string {
	if f.Err == nil {
		var file *os.File
		file, f.Err = os.Create(f.Path(name))
		if f.Err == nil {
			w := bufio.NewWriterSize(file, 1<<16)
			fill(w)
			f.Err = errors.Join(w.Flush(), file.Close())
		}
	}
	return f.Path(name)
}

// header starts an .npy file. It always takes 128 bytes, which the R script relies on.
func header(w *bufio.Writer, kind, fortran, shape string) {
	fmt.Fprintf(w, "\x93NUMPY\x01\x00\x76\x00%-117s\n", fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }", kind, fortran, shape))
}

// put appends values. The writer keeps any error for Flush.
func put[T float64 | int32 | uint8](w *bufio.Writer, values []T) {
	const piece = 1 << 13
	for ; len(values) > 0; values = values[min(piece, len(values)):] {
		_ = binary.Write(w, binary.LittleEndian, values[:min(piece, len(values))])
	}
}

func array[T float64 | int32 | uint8](f *Folder, name, kind, shape string, values []T) string {
	return f.create(name+".npy", func(w *bufio.Writer) {
		header(w, kind, "True", shape)
		put(w, values)
	})
}

func length(n int) string { return strconv.Itoa(n) + "," }

// Vector writes v and returns its path.
func (f *Folder) Vector(name string, v []float64) string {
	return array(f, name, "<f8", length(len(v)), v)
}

// Matrix writes a matrix that is stored by column: a dense one as A.npy, with
// scale.npy if it is 8-bit, and a sparse one as ptr.npy, index.npy and value.npy.
func (f *Folder) Matrix(a linalg.Matrix) {
	m, n := a.Dims()
	shape := fmt.Sprintf("%d, %d", m, n)
	switch a := a.(type) {
	case *linalg.Dense:
		data, _ := a.Raw()
		array(f, "A", "<f8", shape, data)
	case *linalg.Bytes:
		data, _, scale := a.Raw()
		array(f, "A", "|u1", shape, data)
		f.Vector("scale", scale)
	case *linalg.Sparse:
		ptr := make([]int32, len(a.Ptr))
		for j, k := range a.Ptr {
			ptr[j] = int32(k)
		}
		array(f, "ptr", "<i4", length(len(ptr)), ptr)
		array(f, "index", "<i4", length(len(a.Index)), a.Index)
		f.Vector("value", a.Value)
	}
}

// ByRows writes A.npy in C's order, from a matrix that is stored by column.
func (f *Folder) ByRows(a *linalg.Dense) {
	const band = 32 // rows at a time, so that whole cache lines are used
	m, n := a.Dims()
	data, _ := a.Raw()
	f.create("A.npy", func(w *bufio.Writer) {
		header(w, "<f8", "False", fmt.Sprintf("%d, %d", m, n))
		rows := make([]float64, band*n)
		for top := 0; top < m; top += band {
			height := min(band, m-top)
			for j := range n {
				for i, v := range data[j*m+top:][:height] {
					rows[i*n+j] = v
				}
			}
			put(w, rows[:height*n])
		}
	})
}

// Market writes q in Matrix Market format and returns its path.
func (f *Folder) Market(name string, q *linalg.Sparse) string {
	return f.create(name+".mtx", func(w *bufio.Writer) {
		fmt.Fprintf(w, "%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n", q.Rows, q.Cols, len(q.Value))
		for j := range q.Cols {
			rows, values := q.Column(j)
			for k, i := range rows {
				fmt.Fprintln(w, i+1, j+1, values[k])
			}
		}
	})
}

// image writes a PGM file and returns its path.
func (f *Folder) image(name string, width int, pixels []uint8) string {
	if f.Err == nil {
		f.Err = synthetic.Faces{Width: width, Height: len(pixels) / width}.WriteImage(f.Path(name), pixels)
	}
	return f.Path(name)
}
