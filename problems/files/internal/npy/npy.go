package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/edsrzf/mmap-go"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/limit"
)

// Magic starts every .npy file.
const Magic = "\x93NUMPY"

const (
	maxHeader = 1 << 20
	// Below mapFrom bytes a copy is as quick as a mapping, and can be freed.
	mapFrom = 4 << 20
)

var (
	descrField = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:\[|['"]([<>|=]?)([A-Za-z])(\d*))`)
	orderField = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeField = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)

	errHeader = errors.New("the .npy header is damaged")
)

type header struct {
	array.Type
	order  linalg.Order
	shape  []int
	offset int64 // where the data starts
	left   int64 // bytes of data
}

// readHeader reads the start of a file of the given size.
func readHeader(r io.Reader, size int64) (*header, error) {
	var start [12]byte
	if err := array.Fill(r, start[:10]); err != nil {
		return nil, err
	}
	if string(start[:6]) != Magic || start[6] < 1 || start[6] > 3 {
		return nil, errors.New("not a .npy file of version 1 to 3")
	}
	h := &header{offset: 10, order: linalg.RowMajor}
	if start[6] > 1 {
		h.offset = 12
	}
	if err := array.Fill(r, start[10:h.offset]); err != nil {
		return nil, err
	}
	length := binary.LittleEndian.Uint32(start[8:])
	if length > maxHeader {
		return nil, errHeader
	}
	dict := make([]byte, length)
	if err := array.Fill(r, dict); err != nil {
		return nil, err
	}
	h.offset += int64(length)
	h.left = size - h.offset
	return h, h.parse(string(dict))
}

func (h *header) parse(dict string) error {
	descr, order, shape := descrField.FindStringSubmatch(dict), orderField.FindStringSubmatch(dict), shapeField.FindStringSubmatch(dict)
	if descr == nil || order == nil || shape == nil {
		return errHeader
	}
	h.Kind = (descr[2] + "V")[0] // A list of fields has no letter.
	h.Size, _ = strconv.Atoi(descr[3])
	h.BigEndian = descr[1] == ">"
	if order[1] == "True" {
		h.order = linalg.ColMajor
	}
	for _, field := range strings.Fields(strings.ReplaceAll(shape[1], ",", " ")) {
		n, err := strconv.Atoi(strings.TrimSuffix(field, "L")) // Python 2 wrote 3L.
		if err != nil || n < 0 {
			return errHeader
		}
		h.shape = append(h.shape, n)
	}
	return nil
}

var realSizes = map[byte][]int{'f': {2, 4, 8, 16}, 'i': {1, 2, 4, 8}, 'u': {1, 2, 4, 8}, 'b': {1}}

// count returns the number of values, if they are real and the file holds them.
func (h *header) count() (int, error) {
	switch h.Kind {
	case 'c':
		return 0, array.ErrComplex
	case 'O':
		return 0, array.NotNumbers("the array holds pickled Python objects; save numbers with astype(float), or a sparse matrix with scipy.sparse.save_npz")
	case 'S', 'U':
		return 0, array.ErrText
	case 'V':
		return 0, errors.New("the array is structured (it has named fields); save a plain array of numbers")
	case 'M', 'm':
		return 0, errors.New("the array holds dates or durations, not numbers")
	}
	if !slices.Contains(realSizes[h.Kind], h.Size) {
		return 0, fmt.Errorf("the type %c%d is not a real number type; save it with astype(float)", h.Kind, h.Size)
	}
	product := 1.0
	for _, n := range h.shape {
		product = min(product*float64(n), math.MaxInt/2)
	}
	return int(product), limit.Holds(h.left, int(product), h.Size)
}

func (h *header) dims() (rows, cols int, err error) {
	if _, err := h.count(); err != nil {
		return 0, 0, err
	}
	return array.Shape(h.shape)
}

// Read reads a .npy file of the given size. If r is a large *os.File of float64
// or uint8, the matrix is a read-only mapping that lasts as long as the process.
func Read(r io.Reader, size int64) (linalg.Matrix, error) {
	h, err := readHeader(r, size)
	if err != nil {
		return nil, err
	}
	rows, cols, err := h.dims()
	if err != nil {
		return nil, err
	}
	if file, ok := r.(*os.File); ok {
		if mapped := h.mapped(file, mmap.RDONLY, h.offset, rows, cols); mapped != nil {
			return mapped, nil
		}
	}
	return array.ReadDense(r, h.Type, rows, cols, h.order)
}

// mapped returns the matrix that starts at the given byte, or nil if it is to be read.
func (h *header) mapped(file *os.File, access int, start int64, rows, cols int) linalg.Matrix {
	bytes := rows * cols * h.Size
	if bytes < mapFrom || !h.IsByte() && (!h.IsNative() || start%8 != 0) {
		return nil
	}
	// A mapping starts at a multiple of the page size, and on Windows of this.
	const granule = 1 << 16
	lead := start % granule
	region, err := mmap.MapRegion(file, int(lead)+bytes, access, 0, start-lead)
	if err != nil {
		return nil // A file system that cannot map still reads.
	}
	return h.over(region[lead:], rows, cols)
}

// over returns the matrix whose entries, bytes or native floats, are the given memory.
func (h *header) over(data []byte, rows, cols int) linalg.Matrix {
	order := array.Layout(rows, cols, h.order)
	if h.IsByte() {
		return linalg.NewBytes(rows, cols, data, order, nil)
	}
	return linalg.NewDense(rows, cols, array.View[float64](data), order)
}

// Write writes data, which lies row by row. One column makes a 1-D array.
func Write(w io.Writer, rows, cols int, data []float64) error {
	shape := fmt.Sprintf("(%d, %d)", rows, cols)
	if cols == 1 {
		shape = fmt.Sprintf("(%d,)", rows)
	}
	// Padding the header to 128 bytes aligns the data, as NumPy does.
	const length = 128 - 10
	dict := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': %s, }", shape)
	if _, err := fmt.Fprintf(w, "%s\x01\x00%c\x00%-*s\n", Magic, length, length-1, dict); err != nil {
		return err
	}
	return WriteMore(w, data)
}

// WriteMore adds data, for a file that Write has begun with less than all of it.
func WriteMore(w io.Writer, data []float64) error {
	for part := range slices.Chunk(data, 1<<13) {
		if err := binary.Write(w, binary.LittleEndian, part); err != nil {
			return err
		}
	}
	return nil
}
