package spread

import (
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files"
	"github.com/magma-opt/magma/problems/internal/tile"
)

// block is one rank's part of the matrix. Every rank runs the same method of it for a request.
type block struct {
	*files.Block
	net   Network
	kind  tile.Kind
	sizes []int // of each rank's run of rows or columns
	first int   // of this rank's run
	size  int

	// local is A for products, and selected is its columns at selection.
	local, selected linalg.Matrix
	selection       []float64

	sieve sieveState
	// The vectors that stand for those of a request, on a rank other than 0.
	in, out [][]float64
	packed  []float64 // the room for its answer to opFetch
	// fetched is what the last opFetch left on rank 0.
	fetched []linalg.Matrix
}

func newBlock(net Network, read *files.Block) *block {
	b := &block{Block: read, net: net, kind: tile.KindOf(read.A), first: read.Cuts[net.Rank()]}
	for rank := range net.Size() {
		b.sizes = append(b.sizes, read.Cuts[rank+1]-read.Cuts[rank])
	}
	b.size = b.sizes[net.Rank()]
	if rows, cols := b.A.Dims(); b.size == 0 {
		b.A = &linalg.Sparse{Rows: rows, Cols: cols, Ptr: make([]int, cols+1)}
	}
	b.forget()
	return b
}

// forget drops the copies of columns.
func (b *block) forget() { b.local, b.selected, b.selection = linalg.KeepColumns(b.A), nil, nil }

var answers = [...]func(*block, *request){
	opSubtract: (*block).subtract, opFetch: (*block).fetch,
	opWideProduct: (*block).wideProduct, opWideTransposed: (*block).wideTransposed, opWideMoments: (*block).wideMoments,
	opSieve: (*block).setSieve, opSift: (*block).sift,
	opTallProduct: (*block).tallProduct, opTallTransposed: (*block).tallTransposed, opTallResidual: (*block).tallResidual,
	opTallMoments: (*block).tallMoments, opTallGram: (*block).tallGram,
}

func (b *block) answer(r *request) { answers[r.op](b, r) }

func (b *block) isLeader() bool { return b.net.Rank() == 0 }

// standIn returns vector k of a list, which it grows and resizes.
func standIn(list *[][]float64, k, length int) []float64 {
	for len(*list) <= k {
		*list = append(*list, nil)
	}
	(*list)[k] = linalg.Resize((*list)[k], length)
	return (*list)[k]
}

// scatter returns this rank's run of input k.
func (b *block) scatter(r *request, k int) []float64 {
	if b.isLeader() {
		b.net.Scatter(r.in[k], b.sizes)
		return r.in[k][:b.size]
	}
	v := standIn(&b.in, k, b.size)
	b.net.Scatter(v, nil)
	return v
}

// scatterIf is scatter for an input that is nil unless the flag is set.
func (b *block) scatterIf(flag float64, r *request, k int) []float64 {
	if flag == 0 {
		return nil
	}
	return b.scatter(r, k)
}

// output returns where this rank puts its share of output k: a run to gather, or a term to sum.
func (b *block) output(r *request, k, length int) []float64 {
	if b.isLeader() {
		return r.out[k][:length]
	}
	return standIn(&b.out, k, length)
}

// gather completes output k from the runs of all ranks.
func (b *block) gather(r *request, k int) {
	if b.isLeader() {
		b.net.Gather(r.out[k], b.sizes)
	} else {
		b.net.Gather(b.out[k], nil)
	}
}

// own returns the range of the given ascending columns that are in the run from first up to end.
func own(columns []int, first, end int) (from, to int) {
	from, _ = slices.BinarySearch(columns, first)
	to, _ = slices.BinarySearch(columns, end)
	return from, to
}

// ownColumns returns those of some ascending columns that the block has, numbered as in
// it, and the place of the first among all.
func (b *block) ownColumns(columns []int) (local []int, from int) {
	if b.ByRows {
		return columns, 0
	}
	from, to := own(columns, b.first, b.first+b.size)
	for _, j := range columns[from:to] {
		local = append(local, j-b.first)
	}
	return local, from
}

// subtract takes ascending columns, and a number to take from the stored entries of each.
func (b *block) subtract(r *request) {
	columns, from := b.ownColumns(numbersOf(r.args[0]))
	rows, cols := b.A.Dims()
	for k, j := range columns {
		var values []float64
		count, stride := rows, 1
		switch a := b.A.(type) {
		case *linalg.Sparse:
			_, values = a.Column(j)
			count = len(values)
		case *linalg.Dense:
			data, order := a.Raw()
			values = data[j*rows:]
			if order == linalg.RowMajor {
				values, stride = data[j:], cols
			}
		}
		for i := range count {
			values[i*stride] -= r.args[1][from+k]
		}
	}
	b.forget()
}
