package matfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/limit"
)

// An array's first word holds its class in the low byte, and flags.
const (
	classCell   = 1
	classStruct = 2
	classChar   = 4
	classSparse = 5
	classUint64 = 15 // the last numeric class
	classOpaque = 17

	flagLogical = 1 << 9
	flagComplex = 1 << 11
)

const (
	maxDepth      = 32
	maxDimensions = 64
)

// field is an array whose header has been read from body, but not its values.
type field struct {
	array.Member
	logical bool
	body    *element
}

// walk visits the array in e or, if it is one struct, those in its fields.
// name is empty at the top of the file, where an array carries its own.
func walk(e *element, name string, depth int, visit func(field) error) error {
	if e.kind != typeMatrix {
		return errDamaged
	}
	if e.N == 0 { // a field that was never set
		return nil
	}
	flags, err := e.integers(2)
	if err != nil || len(flags) == 0 {
		return cmp.Or(err, errDamaged)
	}
	class := flags[0] & 0xff
	var dims []int
	if class != classOpaque {
		if dims, err = e.integers(maxDimensions); err != nil {
			return err
		}
	}
	own, err := e.text()
	name = cmp.Or(name, string(own))
	if err != nil || name == "" {
		return err // What has no name is MATLAB's own store for objects.
	}
	f := field{Member: array.Member{Name: name, Sparse: class == classSparse}, logical: flags[0]&flagLogical != 0, body: e}
	f.Rows, f.Cols, f.Unusable = array.Shape(dims)
	switch {
	case class == classStruct && f.Rows == 1 && f.Cols == 1 && depth < maxDepth:
		return walkStruct(e, name, depth, visit)
	case class == classStruct:
		f.Unusable = errors.New("the array is a struct array; save the matrix as a variable of its own")
	case class == classCell:
		f.Unusable = array.NotNumbers("the array is a cell array; save the matrix as a variable of its own")
	case class == classChar:
		f.Unusable = array.ErrText
	case class < classSparse || class > classUint64:
		f.Unusable = errors.New("the array is a MATLAB object, such as a table; save its numbers as a plain matrix")
	case flags[0]&flagComplex != 0:
		f.Unusable = array.ErrComplex
	}
	return visit(f)
}

func walkStruct(e *element, name string, depth int, visit func(field) error) error {
	length, err := e.integers(1)
	if err != nil || len(length) != 1 {
		return cmp.Or(err, errDamaged)
	}
	names, err := e.text()
	if err != nil {
		return err
	}
	for padded := range slices.Chunk(names, max(1, length[0])) {
		part, err := e.next()
		if err != nil {
			return err
		}
		own, _, _ := bytes.Cut(padded, []byte{0})
		if err := walk(part, fmt.Sprintf("%s.%.63s", name, own), depth+1, visit); err != nil {
			return err
		}
	}
	return nil
}

// read reads the values. MATLAB stores them in the smallest type that holds
// them exactly, whatever the class.
func (f field) read() (linalg.Matrix, error) {
	if f.Sparse {
		return f.readSparse()
	}
	part, t, err := f.body.numbers()
	if err != nil {
		return nil, err
	}
	if err := limit.Holds(part.N, f.Rows*f.Cols, t.Size); err != nil {
		return nil, err
	}
	if part.N != int64(f.Rows*f.Cols*t.Size) {
		return nil, errDamaged
	}
	return array.ReadDense(part, t, f.Rows, f.Cols, linalg.ColMajor)
}

func (f field) readSparse() (linalg.Matrix, error) {
	rows, err := f.body.integers(math.MaxInt)
	if err != nil {
		return nil, err
	}
	ptr, err := f.body.integers(f.Cols + 1)
	if err != nil {
		return nil, err
	}
	part, t, err := f.body.numbers()
	if err != nil {
		return nil, err
	}
	// MATLAB tags the bytes of a logical matrix as doubles.
	if f.logical && len(ptr) > 0 && int(part.N)/t.Size < ptr[len(ptr)-1] {
		t = array.Type{Kind: 'u', Size: 1}
	}
	values, err := array.Read[float64](part, t, min(len(rows), int(part.N)/t.Size))
	if err != nil {
		return nil, err
	}
	entries, err := array.NewTriplets(f.Rows, f.Cols, len(values))
	if err != nil {
		return nil, err
	}
	if err := array.Compressed(ptr, f.Cols, len(values), func(j, k int) error { return entries.Add(rows[k], j, values[k]) }); err != nil {
		return nil, err
	}
	return entries.Matrix(), nil
}
