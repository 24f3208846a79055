package array

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"unsafe"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/limit"
	"github.com/magma-opt/magma/problems/internal/huge"
)

// Type is a binary number's layout. Kind is NumPy's letter: f, i, u or b.
type Type struct {
	Kind      byte
	Size      int
	BigEndian bool
}

var hostIsBigEndian = binary.NativeEndian.Uint16([]byte{0, 1}) == 1

// IsByte reports whether values can be held as they are in a linalg.Bytes.
func (t Type) IsByte() bool { return t.Size == 1 && (t.Kind == 'u' || t.Kind == 'b') }

// IsNative reports whether values can be held as they are in a linalg.Dense.
func (t Type) IsNative() bool { return t == Type{'f', 8, hostIsBigEndian} }

// View returns the memory of s as another type. It must be aligned for that type.
func View[To, From any](s []From) []To {
	var from From
	var to To
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(s))), uintptr(len(s))*unsafe.Sizeof(from)/unsafe.Sizeof(to))
}

// ErrShort refuses a binary file that ends early.
var ErrShort = errors.New("the file is cut short")

// Fill is io.ReadFull with an error in plain words.
func Fill(r io.Reader, dst []byte) error {
	_, err := io.ReadFull(r, dst)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return ErrShort
	}
	return err
}

// ReadDense reads a matrix, which stays 8-bit if it is so.
func ReadDense(r io.Reader, t Type, rows, cols int, order linalg.Order) (linalg.Matrix, error) {
	if rows == 0 || cols == 0 {
		return linalg.NewDense(0, 0, nil, order), nil
	}
	if t.IsByte() {
		if err := limit.Dense(rows, cols, 1); err != nil {
			return nil, err
		}
		data := huge.Make[byte](rows * cols)
		return linalg.NewBytes(rows, cols, data, Layout(rows, cols, order), nil), Fill(r, data)
	}
	if err := limit.Dense(rows, cols, 8); err != nil {
		return nil, err
	}
	data, err := Read[float64](r, t, rows*cols)
	if err != nil {
		return nil, err
	}
	return linalg.NewDense(rows, cols, data, Layout(rows, cols, order)), nil
}

// Layout returns order, except that a vector, which lies the same either way,
// is made one long line.
func Layout(rows, cols int, order linalg.Order) linalg.Order {
	switch {
	case cols == 1:
		return linalg.ColMajor
	case rows == 1:
		return linalg.RowMajor
	}
	return order
}

// Read reads n values through a small buffer, so that only the result is held.
func Read[T int | float64](r io.Reader, t Type, n int) ([]T, error) {
	if err := limit.Fit(8*float64(n), "the array"); err != nil {
		return nil, err
	}
	values := huge.Make[T](n)
	var long longDoubles
	const step = 1 << 14
	buffer := View[byte](make([]uint64, min(n, step)*t.Size/8+1))
	for from := 0; from < n; from += step {
		dst := values[from:min(from+step, n)]
		raw := buffer[:len(dst)*t.Size]
		if err := Fill(r, raw); err != nil {
			return nil, err
		}
		if t.BigEndian != hostIsBigEndian {
			swap(raw, t.Size)
		}
		if t.Size == longDouble {
			long.inspect(raw)
		}
		decode(dst, raw, t)
	}
	return values, long.check()
}

func swap(raw []byte, size int) {
	for ; len(raw) > 0; raw = raw[size:] {
		for i, j := 0, size-1; i < j; i, j = i+1, j-1 {
			raw[i], raw[j] = raw[j], raw[i]
		}
	}
}

func decode[T int | float64](dst []T, raw []byte, t Type) {
	t.BigEndian = false
	switch t {
	case Type{Kind: 'f', Size: longDouble}:
		for i := range dst {
			dst[i] = T(extended(raw[longDouble*i:]))
		}
	case Type{Kind: 'f', Size: 8}:
		convert[float64](dst, raw)
	case Type{Kind: 'f', Size: 4}:
		convert[float32](dst, raw)
	case Type{Kind: 'f', Size: 2}:
		for i, bits := range View[uint16](raw) {
			dst[i] = T(Half(bits))
		}
	case Type{Kind: 'i', Size: 8}:
		convert[int64](dst, raw)
	case Type{Kind: 'i', Size: 4}:
		convert[int32](dst, raw)
	case Type{Kind: 'i', Size: 2}:
		convert[int16](dst, raw)
	case Type{Kind: 'i', Size: 1}:
		convert[int8](dst, raw)
	case Type{Kind: 'u', Size: 8}:
		convert[uint64](dst, raw)
	case Type{Kind: 'u', Size: 4}:
		convert[uint32](dst, raw)
	case Type{Kind: 'u', Size: 2}:
		convert[uint16](dst, raw)
	default:
		convert[uint8](dst, raw)
	}
}

func convert[From float64 | float32 | int64 | int32 | int16 | int8 | uint64 | uint32 | uint16 | uint8, To int | float64](dst []To, raw []byte) {
	for i, v := range View[From](raw) {
		dst[i] = To(v)
	}
}

// Half decodes an IEEE binary16.
func Half(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	v := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		v = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		v = math.Inf(1)
	case exponent == 31:
		v = math.NaN()
	}
	return math.Copysign(v, float64(int16(bits)))
}
