package tile

import (
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/internal/huge"
)

// Kind is the way that a matrix is stored.
type Kind int

// The kinds of *linalg.Dense, *linalg.Bytes and *linalg.Sparse.
const (
	Floats Kind = iota
	Bytes
	Sparse
)

// KindOf takes a matrix of one of those types.
func KindOf(a linalg.Matrix) Kind {
	switch a.(type) {
	case *linalg.Bytes:
		return Bytes
	case *linalg.Sparse:
		return Sparse
	}
	return Floats
}

// Entry is one of a sparse matrix.
type Entry struct {
	Row, Column int32
	Value       float64
}

// Tile is a part of a matrix: a dense rectangle, or some entries.
type Tile struct {
	// Top and Left are the place in the matrix of the tile's row 0 and column 0.
	Top, Left int
	// Dense is a *linalg.Dense, a *linalg.Bytes, or nil.
	Dense   linalg.Matrix
	Entries []Entry
}

// Of returns all of a as a tile.
func Of(a linalg.Matrix) Tile {
	s, isSparse := a.(*linalg.Sparse)
	if !isSparse {
		return Tile{Dense: a}
	}
	return Tile{Entries: appendEntries(make([]Entry, 0, s.Entries()), s, linalg.Sequence(s.Cols))}
}

// appendEntries numbers the given columns from 0.
func appendEntries(entries []Entry, a *linalg.Sparse, columns []int) []Entry {
	for k, j := range columns {
		rows, values := a.Column(j)
		for e, i := range rows {
			entries = append(entries, Entry{Row: i, Column: int32(k), Value: values[e]})
		}
	}
	return entries
}

// The words that start a packed tile. One of Bytes goes on with its scales.
const (
	atKind = iota
	atTop
	atLeft
	atRows // or the number of entries
	atCols
	headWords
)

// Words returns the length of a packed tile. Only a sparse one depends on its entries.
func Words(kind Kind, rows, cols, entries int) int {
	switch kind {
	case Bytes:
		return headWords + cols + wordsFor[byte](rows*cols)
	case Sparse:
		return headWords + wordsFor[Entry](entries)
	}
	return headWords + rows*cols
}

// Pack returns, as a message, a tile of the given columns of a, with its place. It
// uses the buffer, which may be nil, if that has room.
func Pack(buffer []float64, a linalg.Matrix, columns []int, top, left int) []float64 {
	if s, isSparse := a.(*linalg.Sparse); isSparse {
		return packEntries(appendEntries(nil, s, columns), top, left)
	}
	rows, _ := a.Dims()
	kind, cols := KindOf(a), len(columns)
	length := Words(kind, rows, cols, 0)
	if cap(buffer) < length {
		buffer = huge.Make[float64](length)
	}
	words := buffer[:length]
	copy(words, []float64{atKind: float64(kind), atTop: float64(top), atLeft: float64(left), atRows: float64(rows), atCols: float64(cols)})
	body := words[headWords:]
	switch a := a.(type) {
	case *linalg.Dense:
		data, order := a.Raw()
		copyColumns(body, rows, arrayOf(a, data, order), columns)
	case *linalg.Bytes:
		data, order, scale := a.Raw()
		copyColumns(view[byte](body[cols:], rows*cols), rows, arrayOf(a, data, order), columns)
		for k, j := range columns {
			body[k] = 1
			if scale != nil {
				body[k] = scale[j]
			}
		}
	}
	return words
}

func packEntries(entries []Entry, top, left int) []float64 {
	words := make([]float64, Words(Sparse, 0, 0, len(entries)))
	copy(words, []float64{atKind: float64(Sparse), atTop: float64(top), atLeft: float64(left), atRows: float64(len(entries))})
	copy(view[Entry](words[headWords:], len(entries)), entries)
	return words
}

// Unpack returns the tile of a message, whose memory it shares. A dense one is stored by column.
func Unpack(words []float64) Tile {
	t := Tile{Top: int(words[atTop]), Left: int(words[atLeft])}
	rows, cols, body := int(words[atRows]), int(words[atCols]), words[headWords:]
	switch Kind(words[atKind]) {
	case Floats:
		t.Dense = linalg.NewDense(rows, cols, body[:rows*cols], linalg.ColMajor)
	case Bytes:
		t.Dense = linalg.NewBytes(rows, cols, view[byte](body[cols:], rows*cols), linalg.ColMajor, body[:cols])
	case Sparse:
		t.Entries = view[Entry](body, rows)
	}
	return t
}

// Columns returns each column of a dense tile that was unpacked, without copying.
func (t Tile) Columns() (columns []linalg.Matrix) {
	rows, cols := t.Dense.Dims()
	for j := range cols {
		switch a := t.Dense.(type) {
		case *linalg.Dense:
			data, _ := a.Raw()
			columns = append(columns, linalg.NewDense(rows, 1, data[j*rows:][:rows], linalg.ColMajor))
		case *linalg.Bytes:
			data, _, scale := a.Raw()
			columns = append(columns, linalg.NewBytes(rows, 1, data[j*rows:][:rows], linalg.ColMajor, scale[j:j+1]))
		}
	}
	return columns
}

// Split packs a tile for each run of the matrix's columns, from cuts[k] up to cuts[k+1].
// A run that t has nothing of gets nil.
func (t Tile) Split(cuts []int) [][]float64 {
	packed := make([][]float64, len(cuts)-1)
	if t.Dense != nil {
		_, cols := t.Dense.Dims()
		all := linalg.Sequence(cols)
		for k := range packed {
			from, to := max(cuts[k]-t.Left, 0), min(cuts[k+1]-t.Left, cols)
			if from < to {
				packed[k] = Pack(nil, t.Dense, all[from:to], t.Top, t.Left+from)
			}
		}
		return packed
	}
	runs := make([][]Entry, len(packed))
	for _, e := range t.Entries {
		k := Owner(cuts, t.Left+int(e.Column))
		runs[k] = append(runs[k], e)
	}
	for k, entries := range runs {
		if entries != nil {
			packed[k] = packEntries(entries, t.Top, t.Left)
		}
	}
	return packed
}

// Owner returns the k for which cuts[k] <= place < cuts[k+1].
func Owner(cuts []int, place int) int {
	after, _ := slices.BinarySearch(cuts, place+1)
	return after - 1
}

// array is the storage of a dense matrix.
type array[T byte | float64] struct {
	data       []T
	rows, cols int
	order      linalg.Order
}

func arrayOf[T byte | float64](a linalg.Matrix, data []T, order linalg.Order) array[T] {
	rows, cols := a.Dims()
	return array[T]{data: data, rows: rows, cols: cols, order: order}
}

// copyColumns writes the given columns of src to dst, each starting stride after the last.
func copyColumns[To, From byte | float64](dst []To, stride int, src array[From], columns []int) {
	if src.order == linalg.ColMajor {
		same, isSame := any(src.data).([]To)
		for k, j := range columns {
			column := dst[k*stride:][:src.rows]
			if isSame {
				copy(column, same[j*src.rows:])
				continue
			}
			for i, v := range src.data[j*src.rows:][:src.rows] {
				column[i] = To(v)
			}
		}
		return
	}
	// With a band of rows at a time, each cache line that is written is filled at once.
	const band = 16
	for top := 0; top < src.rows; top += band {
		height, rows := min(band, src.rows-top), src.data[top*src.cols:]
		for k, j := range columns {
			column := dst[k*stride+top:][:height]
			for i := range column {
				column[i] = To(rows[i*src.cols+j])
			}
		}
	}
}
