package files

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/matfile"
	"github.com/magma-opt/magma/problems/files/internal/mtx"
	"github.com/magma-opt/magma/problems/files/internal/npy"
	"github.com/magma-opt/magma/problems/files/internal/parquet"
	"github.com/magma-opt/magma/problems/files/internal/raster"
	"github.com/magma-opt/magma/problems/files/internal/svmlight"
	"github.com/magma-opt/magma/problems/files/internal/table"
	"github.com/magma-opt/magma/problems/files/internal/text"
	"github.com/magma-opt/magma/problems/files/internal/workbook"
)

// role is what a file is wanted for.
type role int

const (
	asMatrix role = iota
	asVector
	asRegression
	asFeatures // of a regression that was read from another file
)

// request is one reading of one file.
type request struct {
	*settings
	role   role
	path   string
	name   string // after the colon
	target string
	parsed bool // whether a table's parser has checked the values and picked the columns
	labels int  // how many, if the vector is one of labels
}

var (
	errEmptyFile  = errors.New("the file is empty")
	errEmptyArray = errors.New("the array is empty")
)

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
		return nil, errEmptyFile
	case in.starts(npy.Magic):
		return r.single(func() (linalg.Matrix, error) { return npy.Read(in.content, in.size) })
	case in.starts(parquet.Magic):
		return r.readParquet(ctx, in)
	case in.starts("PK\x03\x04") && workbook.Is(in.content, in.size):
		return r.readWorkbook(ctx, in)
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
		return r.readSvmlight(ctx, source)
	}
	if err := misnamed(r.path); err != nil {
		return nil, err
	}
	return r.readTable(ctx, source)
}

// misnamed refuses text that is not what its name says. It could pass for a table, with its header as numbers.
func misnamed(path string) error {
	switch {
	case hasSuffix(path, ".mtx", ".mtx.gz", ".mtx.bz2", ".mtx.xz", ".mtx.zst"):
		return errors.New("the file does not start with a %%MatrixMarket banner")
	case hasSuffix(path, ".pbm", ".pgm", ".ppm", ".pnm"):
		return raster.ErrNotImage
	}
	return nil
}

// single reads a format that holds one matrix with no name.
func (r *request) single(read func() (linalg.Matrix, error)) (*array.Data, error) {
	if r.name != "" {
		return nil, fmt.Errorf("the file holds one array, with no name; leave out :%s", r.name)
	}
	m, err := read()
	if err != nil {
		return nil, err
	}
	return &array.Data{Matrix: r.turned(m)}, nil
}

func (r *request) readSvmlight(ctx context.Context, source *text.Source) (*array.Data, error) {
	if r.name != "" || r.target != "" {
		return nil, errors.New("an svmlight file has no names to pick from: its labels are the response")
	}
	if r.SamplesInColumns && r.role != asMatrix {
		return nil, errors.New("an svmlight file has a sample on each line; leave out --transpose")
	}
	data, err := svmlight.Read(ctx, source, r.SvmlightBase)
	if err != nil {
		return nil, err
	}
	switch r.role {
	case asVector:
		data.Matrix = nil
	case asMatrix:
		data.Matrix = r.turned(data.Matrix)
	case asFeatures:
		err = widen(data, r.table.Like)
	}
	return data, err
}

// tableOptions hands the choice of columns over to a table's parser.
func (r *request) tableOptions() table.Options {
	r.parsed = true
	o := r.table
	o.Only, o.Vector = r.name, r.role == asVector
	if r.role == asRegression {
		o.Target = &r.target
	}
	return o
}

func (r *request) readTable(ctx context.Context, source *text.Source) (*array.Data, error) {
	if r.labels > 0 && r.name == "" {
		labels, err := table.ReadLabels(ctx, source, r.labels, r.table)
		return &array.Data{Labels: labels}, err
	}
	return table.Read(ctx, source, r.tableOptions())
}

func (r *request) readWorkbook(ctx context.Context, in *input) (*array.Data, error) {
	sheet, err := workbook.Read(ctx, in.content, in.size, r.name)
	if err != nil {
		return nil, err
	}
	r.name, r.table.Delimiter, r.table.Decimal = sheet.Column, ',', '.'
	data, err := r.readTable(ctx, text.Of(sheet.CSV))
	if sheet.Note == "" {
		return data, err
	} else if err != nil {
		return nil, fmt.Errorf("%w; %s", err, sheet.Note)
	}
	data.Notef("%s", sheet.Note)
	return data, nil
}

func (r *request) readParquet(ctx context.Context, in *input) (*array.Data, error) {
	if r.SamplesInColumns && r.role != asMatrix {
		return nil, errors.New("--transpose cannot find a response in a Parquet file; save the table with a sample in each row, or as CSV")
	}
	columns, rows, err := parquet.Columns(in.content, in.size)
	if err != nil {
		return nil, err
	}
	data, err := table.ReadTyped(ctx, columns, rows, r.tableOptions())
	if err == nil && r.SamplesInColumns {
		data.Matrix, data.Names = r.turned(data.Matrix), nil
	}
	return data, err
}

// finish does for a bare matrix what a table's parser has done for a table.
func (r *request) finish(data *array.Data) error {
	if data.Matrix == nil || r.parsed {
		return nil
	}
	if err := r.checkValues(data.Matrix); err != nil {
		return err
	}
	return r.splitColumns(data)
}

func (r *request) checkValues(m linalg.Matrix) error {
	if rows, cols := m.Dims(); rows == 0 || cols == 0 {
		return errEmptyArray
	}
	if _, ok := m.(*linalg.Bytes); ok {
		return nil
	}
	i, j, found := linalg.FindNonFinite(m, r.AllowInf)
	if !found {
		return nil
	}
	if dense, ok := m.(*linalg.Dense); ok && r.table.Mixed {
		// NaN is a gap, so only an infinity is at fault.
		values, order := dense.Raw()
		k := slices.IndexFunc(values, func(v float64) bool { return math.IsInf(v, 0) })
		if k < 0 {
			return nil
		}
		rows, cols := m.Dims()
		i, j = k/cols, k%cols
		if order == linalg.ColMajor {
			i, j = k%rows, k/rows
		}
	}
	return r.notFinite(i, j, m.At(i, j))
}

func (s *settings) notFinite(i, j int, value float64) error {
	return fmt.Errorf("row %d, column %d (counting from 1): %w", i+1, j+1, text.Check(value, s.AllowInf))
}

// foreigners are formats that people bring and that cannot be read.
var foreigners = []struct{ magic, advice string }{
	{"\x89HDF\r\n", "an HDF5 file; save the array as .npy, or from MATLAB with -v7"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook that is old (.xls) or has a password; save it as plain .xlsx or CSV"},
	{"ARROW1\x00", "an Arrow file; save the table as CSV or .npy"},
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

// notText names binary content, which may have come out of a compressed file.
func notText(head []byte) error {
	if bytes.HasPrefix(head, []byte(npy.Magic)) || bytes.HasPrefix(head, []byte("PK")) || bytes.HasPrefix(head, []byte(parquet.Magic)) || matfile.Is(head) || raster.Is(head) {
		return errors.New("only text formats are read through gzip, bzip2, xz or zstd; unpack this file first")
	}
	if err := foreign(head); err != nil {
		return err
	}
	return errors.New("the content is binary, and not .npy, .npz, .xlsx, Parquet, a MAT-file or an image")
}
