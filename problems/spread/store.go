package spread

import (
	"maps"
	"slices"
	"sync"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/internal/huge"
	"github.com/magma-opt/magma/problems/internal/tile"
)

// store holds the columns that rank 0 has been sent, each as a matrix.
type store struct {
	mu      sync.Mutex
	columns map[int]linalg.Matrix
	// words counts those of the messages that the columns lie in.
	words int
}

func (s *store) clear() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.columns, s.words = nil, 0
}

// multiply sets dst = A x, if the store has every column that x uses.
func (s *store) multiply(dst, x []float64) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	var columns []linalg.Matrix
	var factors []float64
	for j, v := range x {
		if v == 0 {
			continue
		}
		if s.columns[j] == nil {
			return false
		}
		columns, factors = append(columns, s.columns[j]), append(factors, v)
	}
	if columns == nil {
		clear(dst)
	} else {
		linalg.JoinColumns(columns).MulVec(dst, factors)
	}
	return true
}

const (
	// spareWords may be spent on columns that are no longer asked for.
	spareWords = 8 << 20
	// longestFetch keeps a message within the counts of MPI, which have 31 bits.
	longestFetch = 1 << 30
)

// bring returns columns of the matrix on rank 0. It fetches those that the store lacks.
func (w *whole) bring(index []int) linalg.Matrix {
	if len(index) == 0 {
		return linalg.NewDense(w.rows, 0, nil, linalg.ColMajor)
	}
	s := &w.store
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.columns == nil {
		s.columns = map[int]linalg.Matrix{}
	}
	wanted := slices.Compact(slices.Sorted(slices.Values(index)))
	missing := slices.DeleteFunc(slices.Clone(wanted), func(j int) bool { return s.columns[j] != nil })
	if len(missing) > 0 && s.words+w.wordsOf(missing) > spareWords+3*w.wordsOf(wanted)/2 {
		w.keepOnly(wanted)
	}
	for batch := range slices.Chunk(missing, w.batchSize(missing)) {
		w.leader.ask(&request{op: opFetch, args: [][]float64{wordsOf(batch...)}})
		for k, column := range w.leader.block.fetched {
			s.columns[batch[k]] = column
		}
		w.leader.block.fetched = nil
		s.words += w.wordsOf(batch)
	}
	columns := make([]linalg.Matrix, len(index))
	for k, j := range index {
		columns[k] = s.columns[j]
	}
	return linalg.JoinColumns(columns)
}

// wordsOf returns the length of the given columns in a message.
func (w *whole) wordsOf(columns []int) int {
	return tile.Words(w.kind, w.rows, len(columns), w.entriesOf(columns))
}

// batchSize returns how many of the columns to fetch at once.
func (w *whole) batchSize(columns []int) int {
	if w.wordsOf(columns) <= longestFetch {
		return max(1, len(columns))
	}
	return longestFetch / tile.Words(w.kind, w.rows, 1, w.rows)
}

// keepOnly drops all but the given ascending columns. It copies those, which frees their messages.
func (w *whole) keepOnly(wanted []int) {
	s := &w.store
	maps.DeleteFunc(s.columns, func(j int, _ linalg.Matrix) bool {
		_, isWanted := slices.BinarySearch(wanted, j)
		return !isWanted
	})
	for j, column := range s.columns {
		if isOwn := j < w.leader.block.size; w.kind != tile.Sparse && !isOwn {
			s.columns[j] = tile.Unpack(tile.Pack(nil, column, []int{0}, 0, 0)).Dense
		}
	}
	s.words = w.wordsOf(slices.Collect(maps.Keys(s.columns)))
}

// fetch takes ascending columns, and leaves each in b.fetched on rank 0. In blocks of rows, they are sparse.
func (b *block) fetch(r *request) {
	columns := numbersOf(r.args[0])
	local, place := b.ownColumns(columns)
	// Rank 0 has no need to copy dense columns of its own.
	sharesOwn := b.isLeader() && b.kind != tile.Sparse
	var packed []float64
	switch {
	case len(local) == 0 || sharesOwn:
	case b.ByRows:
		packed = tile.Pack(b.packed, b.A, local, b.first, 0)
	default:
		packed = tile.Pack(b.packed, b.A, local, 0, place)
	}
	sizes := b.fetchSizes(columns, len(packed))
	if !b.isLeader() {
		b.net.Gather(packed, nil)
		if cap(b.packed) < len(packed) && len(packed) <= spareWords {
			b.packed = packed
		}
		return
	}
	tiles := b.gatherTiles(packed, sizes)
	if b.kind == tile.Sparse {
		b.fetched = b.joinSparse(columns, tiles)
		return
	}
	b.fetched = splitColumns(b.A.SelectColumns(local))
	for _, t := range tiles {
		b.fetched = append(b.fetched, t.Columns()...)
	}
}

// fetchSizes returns, on rank 0, the length of each rank's message, given that of its own.
func (b *block) fetchSizes(columns []int, length int) []int {
	ranks := b.net.Size()
	if b.ByRows { // Only its own rank knows the entries in a block.
		lengths := []float64{float64(length)}
		if b.isLeader() {
			lengths = append(lengths, make([]float64, ranks-1)...)
		}
		b.net.Gather(lengths, slices.Repeat([]int{1}, ranks))
		return numbersOf(lengths)
	}
	sizes, w := []int{length}, whole{rows: b.Rows, kind: b.kind, counts: b.Counts}
	for rank := 1; b.isLeader() && rank < ranks; rank++ {
		size := 0
		if from, to := own(columns, b.Cuts[rank], b.Cuts[rank+1]); from < to {
			size = w.wordsOf(columns[from:to])
		}
		sizes = append(sizes, size)
	}
	return sizes
}

// gatherTiles returns, on rank 0, the tiles of the ranks that have one.
func (b *block) gatherTiles(packed []float64, sizes []int) (tiles []tile.Tile) {
	words := huge.Make[float64](sum(sizes))
	copy(words, packed)
	b.net.Gather(words, sizes)
	for _, size := range sizes {
		if size > 0 {
			tiles = append(tiles, tile.Unpack(words[:size]))
		}
		words = words[size:]
	}
	return tiles
}

func sum(sizes []int) (total int) {
	for _, size := range sizes {
		total += size
	}
	return total
}

func (b *block) joinSparse(columns []int, tiles []tile.Tile) []linalg.Matrix {
	counts := make([]int, len(columns))
	for k, j := range columns {
		counts[k] = b.Counts[j]
	}
	builder := tile.NewSparse(b.Rows, counts)
	for _, t := range tiles {
		_ = builder.Put(t) // Matrix finds any misfit.
	}
	joined, err := builder.Matrix()
	if err != nil {
		panic(err) // The counts are those of the blocks.
	}
	return splitColumns(joined)
}

func splitColumns(a linalg.Matrix) []linalg.Matrix {
	_, cols := a.Dims()
	columns := make([]linalg.Matrix, cols)
	for j := range columns {
		columns[j] = a.SelectColumns([]int{j})
	}
	return columns
}
