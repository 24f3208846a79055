package matfile

import (
	"bufio"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/limit"
)

const (
	headerSize = 128
	maxMembers = 1 << 16
)

// Is reports whether a file that starts with head is of version 5 or later.
func Is(head []byte) bool {
	if len(head) < headerSize {
		return false
	}
	switch string(head[headerSize-4 : headerSize]) {
	case "\x00\x01IM", "\x01\x00MI", "\x00\x02IM", "\x02\x00MI":
		return true
	}
	return false
}

// IsVersion4 reports whether head looks like version 4, which has no magic
// number: a type code, rows, columns, a complex flag and a name's length.
func IsVersion4(head []byte) bool {
	if len(head) < 22 {
		return false
	}
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		code, imaginary, name := order.Uint32(head), order.Uint32(head[12:]), int(order.Uint32(head[16:]))
		if code < 5000 && code%1000 < 53 && code%10 < 3 && imaginary < 2 && name > 1 && 20+name <= len(head) && head[19+name] == 0 {
			return true
		}
	}
	return false
}

// Members lists the arrays of a file for which Is holds. A struct's field is
// named STRUCT.FIELD.
func Members(file io.ReaderAt, size int64) ([]array.Member, error) {
	var tag [8]byte
	if err := array.Fill(io.NewSectionReader(file, headerSize-4, 4), tag[:4]); err != nil {
		return nil, err
	}
	if tag[0]|tag[1] == 2 {
		return nil, errors.New("this is a MAT-file of version 7.3, which is HDF5; save it from MATLAB with -v7")
	}
	var order binary.ByteOrder = binary.LittleEndian
	if tag[2] == 'M' {
		order = binary.BigEndian
	}
	var members []array.Member
	for at := int64(headerSize); at < size; {
		if err := array.Fill(io.NewSectionReader(file, at, 8), tag[:]); err != nil {
			return nil, err
		}
		v := variable{file, order, order.Uint32(tag[:]), at + 8, int64(order.Uint32(tag[4:]))}
		at = v.offset + v.size
		if at > size {
			return nil, errClaim(v.size, size-v.offset)
		}
		first := len(members)
		_, err := v.walk(func(f field) error {
			if index := len(members) - first; f.Unusable == nil {
				f.Load = func() (linalg.Matrix, error) { return v.load(index) }
			}
			members = append(members, f.Member)
			if len(members) > maxMembers {
				return fmt.Errorf("the file is over the limit of %d arrays", maxMembers)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return members, nil
}

// variable is where an element at the top of the file has its data.
type variable struct {
	file         io.ReaderAt
	order        binary.ByteOrder
	kind         uint32
	offset, size int64
}

// walk calls visit for each array in the variable. It returns the stream, for
// the rest to be checked.
func (v variable) walk(visit func(field) error) (io.Reader, error) {
	var r io.Reader = bufio.NewReader(io.NewSectionReader(v.file, v.offset, v.size))
	e := &element{LimitedReader: io.LimitedReader{R: r, N: v.size}, order: v.order, kind: v.kind}
	if v.kind == typeCompressed {
		var err error
		if r, err = zlib.NewReader(r); err != nil {
			return nil, fmt.Errorf("%w: %w", errDamaged, err)
		}
		e.R, e.N = r, math.MaxInt64
		if e, err = e.next(); err != nil {
			return nil, err
		}
		if err := limit.Unpacked(v.size, e.N); err != nil {
			return nil, err
		}
	}
	return r, walk(e, "", 0, visit)
}

// load reads the array that walk visits at the given turn.
func (v variable) load(index int) (m linalg.Matrix, err error) {
	rest, err := v.walk(func(f field) (err error) {
		index--
		if index == -1 {
			m, err = f.read()
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	// The checksum of compressed data is compared at its end.
	if _, err := io.CopyN(io.Discard, rest, limit.MaxSwell(v.size)); !errors.Is(err, io.EOF) || m == nil {
		return nil, errDamaged
	}
	return m, nil
}
