package npy

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/array"
)

var errParts = errors.New("the sparse matrix's indices and values do not match in shape")

// scipy is a matrix of scipy.sparse.save_npz while it is read.
type scipy struct {
	archive
	*array.Triplets
	rows, cols int
	vector     bool // 1-D, and read as one row
	data       []float64
	head       *header // of data
}

func (a archive) sparse() (linalg.Matrix, error) {
	var format string
	err := a.open("format", func(_ *header, r io.Reader) error {
		name, err := io.ReadAll(io.LimitReader(r, 64))
		format = strings.ReplaceAll(string(name), "\x00", "") // bytes or UTF-32
		return err
	})
	if err != nil {
		return nil, err
	}
	shape, _, err := flat[int](a, "shape")
	if err != nil {
		return nil, err
	}
	s := scipy{archive: a, vector: len(shape) == 1}
	if s.vector {
		shape = []int{1, shape[0]}
	}
	if len(shape) != 2 {
		return nil, fmt.Errorf("the sparse array is %d-D; reshape it to a matrix", len(shape))
	}
	s.rows, s.cols = shape[0], shape[1]
	if s.data, s.head, err = flat[float64](a, "data"); err != nil {
		return nil, err
	}
	if s.Triplets, err = array.NewTriplets(s.rows, s.cols, len(s.data)); err != nil {
		return nil, err
	}
	switch format {
	case "csr":
		err = s.compressed(s.rows, len(s.data), func(i, j, k int) error { return s.Add(i, j, s.data[k]) })
	case "csc":
		err = s.compressed(s.cols, len(s.data), func(j, i, k int) error { return s.Add(i, j, s.data[k]) })
	case "bsr":
		err = s.blocks()
	case "coo":
		err = s.coordinates()
	case "dia":
		err = s.diagonals()
	default:
		err = fmt.Errorf("the sparse format %q is none of csr, csc, coo, bsr and dia", format)
	}
	if err != nil {
		return nil, err
	}
	return s.Matrix(), nil
}

func (s *scipy) compressed(lines, entries int, add func(line, index, k int) error) error {
	ptr, _, err := flat[int](s.archive, "indptr")
	if err != nil {
		return err
	}
	indices, _, err := flat[int](s.archive, "indices")
	if err != nil {
		return err
	}
	if len(indices) != entries {
		return errParts
	}
	return array.Compressed(ptr, lines, entries, func(line, k int) error { return add(line, indices[k], k) })
}

// place returns where the value at the given index lies in the file.
func (h *header) place(index ...int) int {
	at := 0
	for d := range index {
		if h.order == linalg.ColMajor {
			d = len(index) - 1 - d
		}
		at = at*h.shape[d] + index[d]
	}
	return at
}

func (s *scipy) blocks() error {
	shape := s.head.shape
	if len(shape) != 3 || shape[1] == 0 || shape[2] == 0 {
		return errParts
	}
	height, width := shape[1], shape[2]
	return s.compressed(s.rows/height, shape[0], func(i, j, k int) error {
		for p := range height * width {
			if err := s.Add(i*height+p/width, j*width+p%width, s.data[s.head.place(k, p/width, p%width)]); err != nil {
				return err
			}
		}
		return nil
	})
}

func (s *scipy) coordinates() error {
	rows, cols, err := s.places()
	if err != nil {
		return err
	}
	if len(rows) != len(s.data) || len(cols) != len(s.data) {
		return errParts
	}
	for k, v := range s.data {
		if err := s.Add(rows[k], cols[k], v); err != nil {
			return err
		}
	}
	return nil
}

// places reads the arrays row and col, or coords, which has a row for each dimension.
func (s *scipy) places() (rows, cols []int, err error) {
	if s.archive["coords"] == nil {
		if rows, _, err = flat[int](s.archive, "row"); err != nil {
			return nil, nil, err
		}
		cols, _, err = flat[int](s.archive, "col")
		return rows, cols, err
	}
	coords, head, err := flat[int](s.archive, "coords")
	if err != nil || s.vector {
		return make([]int, len(coords)), coords, err
	}
	if len(head.shape) != 2 || head.shape[0] != 2 {
		return nil, nil, errParts
	}
	for k := range head.shape[1] {
		rows = append(rows, coords[head.place(0, k)])
		cols = append(cols, coords[head.place(1, k)])
	}
	return rows, cols, nil
}

// diagonals reads data[d, j] as the entry in column j of diagonal offsets[d].
// What falls outside the matrix is padding.
func (s *scipy) diagonals() error {
	offsets, _, err := flat[int](s.archive, "offsets")
	if err != nil {
		return err
	}
	if len(s.head.shape) != 2 || s.head.shape[0] != len(offsets) {
		return errParts
	}
	for d, offset := range offsets {
		for j := range min(s.head.shape[1], s.cols) {
			if i, v := j-offset, s.data[s.head.place(d, j)]; i >= 0 && i < s.rows && v != 0 {
				if err := s.Add(i, j, v); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
