package npy

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/limit"
)

// archive is the arrays of an .npz by name.
type archive map[string]*zip.File

// Members lists the arrays of an .npz. A SciPy sparse matrix is one member.
func Members(r io.ReaderAt, size int64) ([]array.Member, error) {
	z, err := zip.NewReader(r, size)
	if err != nil {
		return nil, fmt.Errorf("the archive is cut short or damaged: %w", err)
	}
	a := archive{}
	var members []array.Member
	for _, f := range z.File {
		if f.Name == "xl/workbook.bin" || f.Name == "content.xml" {
			return nil, errors.New("this is an .xlsb or .ods workbook; save it as .xlsx or CSV")
		}
		if f.CompressedSize64 > uint64(size) {
			return nil, array.ErrShort
		}
		if name, ok := strings.CutSuffix(f.Name, ".npy"); ok {
			a[name] = f
			members = append(members, a.member(name))
		}
	}
	if len(members) == 0 {
		return nil, errors.New("this zip archive holds no .npy arrays; unpack it first")
	}
	if a["format"] != nil && a["shape"] != nil && a["data"] != nil {
		return []array.Member{{Sparse: true, Load: a.sparse}}, nil
	}
	return members, nil
}

// open passes one array's header and data to use.
func (a archive) open(name string, use func(*header, io.Reader) error) error {
	f := a[name]
	if f == nil {
		return fmt.Errorf("the archive lacks the array %q", name)
	}
	if err := limit.Unpacked(int64(f.CompressedSize64), int64(f.UncompressedSize64)); err != nil {
		return err
	}
	r, err := f.Open()
	if err != nil {
		return err
	}
	defer r.Close() //nolint:errcheck // only read
	h, err := readHeader(r, int64(f.UncompressedSize64))
	if err != nil {
		return err
	}
	return use(h, r)
}

// verify reads to the end, where the checksum is compared.
func verify(r io.Reader) error {
	if _, err := io.Copy(io.Discard, r); err != nil {
		return fmt.Errorf("the archive is damaged: %w", err)
	}
	return nil
}

func (a archive) member(name string) array.Member {
	m := array.Member{Name: name}
	m.Unusable = a.open(name, func(h *header, _ io.Reader) (err error) {
		m.Rows, m.Cols, err = h.dims()
		return err
	})
	if m.Unusable == nil {
		m.Load = func() (matrix linalg.Matrix, err error) {
			err = a.open(name, func(h *header, r io.Reader) error {
				if matrix, err = array.ReadDense(r, h.Type, m.Rows, m.Cols, h.order); err != nil {
					return err
				}
				return verify(r)
			})
			return matrix, err
		}
	}
	return m
}

// flat reads an array of any shape as it lies in the file.
func flat[T int | float64](a archive, name string) (values []T, head *header, err error) {
	err = a.open(name, func(h *header, r io.Reader) error {
		n, err := h.count()
		if err != nil {
			return err
		}
		if values, err = array.Read[T](r, h.Type, n); err != nil {
			return err
		}
		head = h
		return verify(r)
	})
	return values, head, err
}
