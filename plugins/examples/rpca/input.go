package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/plugins/sdk"
	"github.com/magma-opt/magma/problems/files"
	"github.com/magma-opt/magma/problems/memory"
)

// input is the user's matrix. Images are its columns.
type input struct {
	// tall is that matrix or, if it has more columns than rows, its transpose.
	tall    matrix
	flipped bool
	names   []string // of the user's columns, or nil
	// width and height are those of each image, and 0 for other data.
	width, height int
}

func (in input) isImages() bool { return in.width > 0 }

// upright returns entries that lie as those of tall do, as a matrix in the user's orientation.
func (in input) upright(entries []float64) matrix {
	a := shaped(in.tall.rows, entries)
	if in.flipped {
		return a.transposed()
	}
	return a
}

func newInput(a matrix) input {
	if a.rows < a.cols {
		return input{tall: a.transposed(), flipped: true}
	}
	return input{tall: a}
}

func (p rpca) read(ctx context.Context) (input, error) {
	if p.Matrix == "" {
		return generatedPictures(ballShade), nil
	}
	if info, err := os.Stat(p.Matrix); err == nil && info.IsDir() {
		return p.readImages(ctx)
	}
	file, err := files.ReadMatrix(ctx, p.Matrix, p.Options)
	if err != nil {
		return input{}, err
	}
	logNotes(file.Notes)
	if err := checkRoom(file.A); err != nil {
		return input{}, err
	}
	in := newInput(byColumns(file.A))
	in.names = file.Names
	return in, nil
}

// checkRoom refuses a matrix whose solve would not fit in memory, as that of a sparse one may not.
func checkRoom(a linalg.Matrix) error {
	const copies, entryBytes = 7, 8 // three here, and four that the method keeps
	rows, cols := a.Dims()
	return memory.Check(copies*entryBytes*float64(rows)*float64(cols), fmt.Sprintf("the split of a %d x %d matrix", rows, cols))
}

// byColumns returns the entries of a, which it shares if it can.
func byColumns(a linalg.Matrix) matrix {
	rows, cols := a.Dims()
	if dense, ok := a.(*linalg.Dense); ok {
		entries, order := dense.Raw()
		switch {
		case entries == nil: // It is a view.
		case order == linalg.ColMajor:
			return matrix{rows, cols, entries}
		default:
			return matrix{cols, rows, entries}.transposed()
		}
	}
	b := newMatrix(rows, cols)
	for j := range cols {
		mat.Col(b.column(j), j, a)
	}
	return b
}

// readImages reads each image of the gallery again, since a gallery drops their brightness.
func (p rpca) readImages(ctx context.Context) (input, error) {
	gallery, err := files.ReadGallery(ctx, p.Matrix, p.Options, nil)
	if err != nil {
		return input{}, err
	}
	logNotes(gallery.Notes)
	if err := checkRoom(gallery.A); err != nil {
		return input{}, err
	}
	a := newMatrix(gallery.Width*gallery.Height, len(gallery.Names))
	for j, name := range gallery.Names {
		path := filepath.Join(p.Matrix, filepath.FromSlash(name))
		if err := p.checkKept(path); err != nil {
			return input{}, err
		}
		img, err := files.ReadImage(path, p.Options)
		if err != nil {
			return input{}, err
		}
		copy(a.column(j), img.Pix)
	}
	in := newInput(a)
	in.names = gallery.Names
	in.width, in.height = gallery.Width, gallery.Height
	return in, nil
}

func logNotes(notes []string) {
	for _, note := range notes {
		sdk.Logger().Warn(note)
	}
}
