package files

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/npy"
)

// WriteMatrix writes data, which lies row by row, whole or not at all, as the
// extension of path says: .npy, .csv or .mtx. One column makes a 1-D .npy. The
// names may be nil, and only CSV holds them. Numbers read back to the same bits.
func WriteMatrix(path string, rows, cols int, data []float64, rowNames, colNames []string) error {
	write, err := writerFor(path)
	if err != nil {
		return err
	}
	if rows < 0 || cols < 1 || len(data) != rows*cols || len(rowNames) != 0 && len(rowNames) != rows || len(colNames) != 0 && len(colNames) != cols {
		return about(path, fmt.Errorf("%d values, %d row names and %d column names do not make a %d x %d matrix", len(data), len(rowNames), len(colNames), rows, cols))
	}
	return WriteAtomic(path, func(w io.Writer) error {
		return write(sheet{rows: rows, cols: cols, data: data, rowNames: rowNames, colNames: colNames}, w)
	})
}

// WriteInFull is WriteMatrix for a sparse matrix, with its zeros. It forms a row at a time.
func WriteInFull(path string, a *linalg.Sparse, rowNames, colNames []string) error {
	write, err := writerFor(path)
	if err != nil {
		return err
	}
	if a.Cols < 1 || len(rowNames) != 0 && len(rowNames) != a.Rows || len(colNames) != 0 && len(colNames) != a.Cols {
		return about(path, fmt.Errorf("%d row names and %d column names do not fit a %d x %d matrix", len(rowNames), len(colNames), a.Rows, a.Cols))
	}
	s := sheet{rows: a.Rows, cols: a.Cols, data: make([]float64, a.Cols), byRow: a.Transpose(), rowNames: rowNames, colNames: colNames}
	return WriteAtomic(path, func(w io.Writer) error { return write(s, w) })
}

// WriteSparse writes the stored entries of a, whole or not at all, in Matrix Market's coordinate format.
func WriteSparse(path string, a *linalg.Sparse) error {
	return WriteAtomic(path, func(w io.Writer) error {
		_, err := fmt.Fprintf(w, "%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n", a.Rows, a.Cols, a.Entries())
		for j := range a.Cols {
			rows, values := a.Column(j)
			for k := 0; k < len(rows) && err == nil; k++ {
				_, err = fmt.Fprintln(w, rows[k]+1, j+1, values[k])
			}
		}
		return err
	})
}

// CheckOutput is [CheckWritable] for a path that WriteMatrix will be given: it
// checks the extension too.
func CheckOutput(path string) error {
	if _, err := writerFor(path); err != nil {
		return err
	}
	return CheckWritable(path)
}

// GuardCell keeps a spreadsheet from running text as a formula, by putting an
// apostrophe before it where needed. It does not quote: encoding/csv does that.
func GuardCell(s string) string {
	if start := strings.TrimLeft(s, " \n"); start != "" && strings.ContainsAny(start[:1], "=+-@\t\r") {
		return "'" + s
	}
	return s
}

type sheet struct {
	rows, cols         int
	data               []float64
	rowNames, colNames []string
	// byRow, if not nil, has the matrix transposed, and data is then room for one row.
	byRow *linalg.Sparse
}

func (s sheet) row(i int) []float64 {
	if s.byRow == nil {
		return s.data[i*s.cols:][:s.cols]
	}
	clear(s.data)
	columns, values := s.byRow.Column(i)
	for k, j := range columns {
		s.data[j] = values[k]
	}
	return s.data
}

func (s sheet) at(i, j int) float64 {
	if s.byRow == nil {
		return s.data[i*s.cols+j]
	}
	return s.byRow.At(j, i)
}

func writerFor(path string) (func(sheet, io.Writer) error, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".npy":
		return sheet.npy, nil
	case ".csv":
		return sheet.csv, nil
	case ".mtx":
		return sheet.mtx, nil
	}
	return nil, about(path, errors.New("the name must end in .npy, .csv or .mtx"))
}

func (s sheet) npy(w io.Writer) error {
	if s.byRow == nil {
		return npy.Write(w, s.rows, s.cols, s.data)
	}
	err := npy.Write(w, s.rows, s.cols, nil)
	for i := 0; i < s.rows && err == nil; i++ {
		err = npy.WriteMore(w, s.row(i))
	}
	return err
}

func (s sheet) mtx(w io.Writer) error {
	fmt.Fprintf(w, "%%%%MatrixMarket matrix array real general\n%d %d\n", s.rows, s.cols)
	var line []byte
	for k := range s.rows * s.cols {
		line = append(appendNumber(line[:0], s.at(k%s.rows, k/s.rows)), '\n')
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	return nil
}

// csv quotes every name, which is how readers tell a name like 900 from a number.
func (s sheet) csv(w io.Writer) error {
	var line []byte
	if len(s.colNames) > 0 || len(s.rowNames) > 0 {
		if len(s.rowNames) > 0 {
			line = append(line, "name,"...)
		}
		for j := range s.cols {
			name := "x"
			if len(s.colNames) > 0 {
				name = s.colNames[j]
			} else if s.cols > 1 {
				name += strconv.Itoa(j + 1)
			}
			line = append(appendText(line, name), ',')
		}
		fmt.Fprintf(w, "%s\n", line[:len(line)-1])
	}
	for i := range s.rows {
		line = line[:0]
		if len(s.rowNames) > 0 {
			line = append(appendText(line, s.rowNames[i]), ',')
		}
		for _, v := range s.row(i) {
			line = append(appendNumber(line, v), ',')
		}
		line[len(line)-1] = '\n'
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	return nil
}

func appendText(line []byte, s string) []byte {
	return append(line, `"`+strings.ReplaceAll(GuardCell(s), `"`, `""`)+`"`...)
}

func appendNumber(line []byte, v float64) []byte { return strconv.AppendFloat(line, v, 'g', -1, 64) }
