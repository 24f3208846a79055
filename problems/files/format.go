package files

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/matfile"
	"github.com/magma-opt/magma/problems/files/internal/mtx"
	"github.com/magma-opt/magma/problems/files/internal/npy"
	"github.com/magma-opt/magma/problems/files/internal/raster"
	"github.com/magma-opt/magma/problems/files/internal/svmlight"
	"github.com/magma-opt/magma/problems/files/internal/table"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

// role is what a file is wanted for.
type role int

const (
	asMatrix role = iota
	asVector
	asRegression
)

// request is one reading of one file.
type request struct {
	*settings
	role   role
	path   string
	name   string // after the colon
	target string
	labels int // how many, if the vector is one of labels
}

// load reads spec. Only a vector may come back as a Response with no Matrix.
func load(ctx context.Context, spec string, r request) (*array.Data, error) {
	r.path, r.name = splitSpec(spec)
	in, err := open(ctx, r.path)
	if err != nil {
		return nil, about(spec, err)
	}
	defer in.close()
	data, err := r.read(ctx, in)
	if err == nil {
		err = r.finish(data)
	}
	return data, about(spec, err)
}

// read tells the format by content and hands the file to its parser.
func (r *request) read(ctx context.Context, in *input) (*array.Data, error) {
	switch {
	case in.size == 0:
		return nil, errors.New("the file is empty")
	case in.starts(npy.Magic):
		return r.single(func() (linalg.Matrix, error) { return npy.Read(in.content, in.size) })
	case in.starts("PK\x03\x04"), in.starts("PK\x05\x06"):
		return r.archive(npy.Members(in.content, in.size))
	case matfile.Is(in.head):
		return r.archive(matfile.Members(in.content, in.size))
	case raster.Is(in.head):
		return r.single(func() (linalg.Matrix, error) { return r.imageMatrix(in) })
	}
	if err := foreign(in.head); err != nil {
		return nil, err
	}
	source, err := text.Open(in.content, in.size, r.Encoding)
	if errors.Is(err, text.ErrBinary) {
		return nil, notText(source.Head)
	} else if err != nil {
		return nil, err
	}
	switch {
	case mtx.Is(source.Head):
		return r.single(func() (linalg.Matrix, error) { return mtx.Read(ctx, source, r.AllowInf) })
	case svmlight.Is(source.Head):
		if r.name != "" || r.target != "" {
			return nil, errors.New("an svmlight file has no names to pick from: its labels are the response")
		}
		data, err := svmlight.Read(ctx, source, r.SvmlightBase)
		if err == nil && r.role == asVector {
			data.Matrix = nil
		}
		return data, err
	// These could pass for tables, with their headers as numbers.
	case hasSuffix(r.path, ".mtx", ".mtx.gz", ".mtx.bz2"):
		return nil, errors.New("the file does not start with a %%MatrixMarket banner")
	case hasSuffix(r.path, ".pbm", ".pgm", ".ppm", ".pnm"):
		return nil, raster.ErrNotImage
	}
	return r.readTable(ctx, source)
}

// single reads a format that holds one matrix with no name.
func (r *request) single(read func() (linalg.Matrix, error)) (*array.Data, error) {
	if r.name != "" {
		return nil, fmt.Errorf("the file holds one array, with no name; leave out :%s", r.name)
	}
	m, err := read()
	return &array.Data{Matrix: m}, err
}

func (r *request) readTable(ctx context.Context, source *text.Source) (*array.Data, error) {
	o := r.table
	if r.labels > 0 && r.name == "" {
		labels, err := table.ReadLabels(ctx, source, r.labels, o)
		return &array.Data{Labels: labels}, err
	}
	o.Only, o.Vector = r.name, r.role == asVector
	if r.role == asRegression {
		o.Target = &r.target
	}
	data, err := table.Read(ctx, source, o)
	r.Drop = nil // The parser has left them out.
	return data, err
}

// finish checks the values, and takes the response and the dropped columns
// out of a matrix whose parser did not.
func (r *request) finish(data *array.Data) error {
	if data.Matrix == nil {
		return nil
	}
	if err := r.checkValues(data.Matrix); err != nil {
		return err
	}
	if needsTarget := r.role == asRegression && data.Response == nil; needsTarget || len(r.Drop) > 0 {
		return r.splitColumns(data, needsTarget)
	}
	return nil
}

func (r *request) checkValues(m linalg.Matrix) error {
	if rows, cols := m.Dims(); rows == 0 || cols == 0 {
		return errors.New("the array is empty")
	}
	if _, ok := m.(*linalg.Bytes); ok {
		return nil
	}
	if i, j, found := linalg.FindNonFinite(m, r.AllowInf); found {
		return fmt.Errorf("row %d, column %d (counting from 1): %w", i+1, j+1, text.Check(m.At(i, j), r.AllowInf))
	}
	return nil
}

// foreigners are formats that people bring and that cannot be read.
var foreigners = []struct{ magic, advice string }{
	{"\x89HDF\r\n", "an HDF5 file; save the array as .npy, or from MATLAB with -v7"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"},
	{"PAR1\x15", "a Parquet file; save the table as CSV or .npy"},
	{"ARROW1\x00", "an Arrow file; save the table as CSV or .npy"},
	{"\xfd7zXZ\x00", "compressed with xz; unpack it, or use gzip or bzip2"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it, or use gzip or bzip2"},
	{"RDX2\n", "an R data file; save the table with write.csv"},
	{"RDX3\n", "an R data file; save the table with write.csv"},
	{"X\n\x00\x00", "an R data file; save the table with write.csv"},
	{"\x80\x04\x95", "a Python pickle; save the array with numpy.save"},
	{"\x80\x05\x95", "a Python pickle; save the array with numpy.save"},
	{"\x00\x00\x00\x18ftyphei", "a HEIC image; save it as JPEG or PNG"},
	{"# Created by Octave", "in Octave's text format; save it with -v7"},
	{"version https://git-lfs", "a Git LFS pointer, not the data; run git lfs pull"},
}

func foreign(head []byte) error {
	for _, f := range foreigners {
		if bytes.HasPrefix(head, []byte(f.magic)) {
			return errors.New("this is " + f.advice)
		}
	}
	if matfile.IsVersion4(head) {
		return errors.New("this is a MAT-file of version 4 (v4); load it in MATLAB or Octave and save it with -v7")
	}
	return nil
}

// notText names binary content, which may have come out of gzip or bzip2.
func notText(head []byte) error {
	if bytes.HasPrefix(head, []byte(npy.Magic)) || bytes.HasPrefix(head, []byte("PK")) || matfile.Is(head) || raster.Is(head) {
		return errors.New("only text formats are read through gzip or bzip2; unpack this file first")
	}
	if err := foreign(head); err != nil {
		return err
	}
	return errors.New("the content is binary, and not .npy, .npz, a MAT-file or an image")
}
