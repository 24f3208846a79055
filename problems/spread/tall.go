package spread

import (
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
)

// tall is a matrix in blocks of rows, or some of its columns. Those stay where they are, and
// the ranks sum their Gram matrix. Every request of it takes the columns first, or none for all.
type tall struct {
	*whole
	byProducts
	columns []int     // nil for all
	words   []float64 // the same, as an argument
}

func (w *whole) tallOf(columns []int) *tall {
	a := &tall{whole: w, columns: columns, words: wordsOf(columns...)}
	if columns == nil {
		columns = linalg.Sequence(w.cols)
	}
	a.byProducts = byProducts{a: a, entries: w.entriesOf(columns)}
	return a
}

func (a *tall) Dims() (rows, cols int) {
	if a.columns == nil {
		return a.rows, a.cols
	}
	return a.rows, len(a.columns)
}

// SelectColumns brings the columns to rank 0 if they are smaller than their Gram matrix, as sparse ones may be.
func (a *tall) SelectColumns(index []int) linalg.Matrix {
	columns := slices.Clone(index)
	for k := 0; a.columns != nil && k < len(index); k++ {
		columns[k] = a.columns[index[k]]
	}
	if len(columns) == 0 || a.counts != nil && a.entriesOf(columns) < len(columns)*len(columns) {
		return a.bring(columns)
	}
	return a.tallOf(columns)
}

// Subtract is for package lasso, which would otherwise copy the matrix. It takes all of that.
func (a *tall) Subtract(columns []int, shift []float64) { a.subtract(columns, shift) }

// columnsFor returns the block's part of the columns that a request is about.
func (b *block) columnsFor(r *request) linalg.Matrix {
	columns := r.args[0]
	if len(columns) == 0 {
		return b.local
	}
	if !slices.Equal(columns, b.selection) {
		b.selected = nil // It may be a copy, whose memory the next can use.
		b.selected, b.selection = b.local.SelectColumns(numbersOf(columns)), slices.Clone(columns)
	}
	return b.selected
}

func (a *tall) MulVec(dst, x []float64) {
	checkShape(a, len(dst), len(x))
	if linalg.Nonzeros(x) == 0 {
		clear(dst)
		return
	}
	a.leader.ask(&request{op: opTallProduct, args: [][]float64{a.words, x}, out: [][]float64{dst}})
}

// tallProduct takes x.
func (b *block) tallProduct(r *request) {
	b.columnsFor(r).MulVec(b.output(r, 0, b.size), r.args[1])
	b.gather(r, 0)
}

func (a *tall) MulTransVec(dst, v []float64) { a.MulTransVecs([][]float64{dst}, [][]float64{v}) }

func (a *tall) MulTransVecs(dst, v [][]float64) {
	for k := range v {
		checkShape(a, len(v[k]), len(dst[k]))
	}
	a.leader.ask(&request{op: opTallTransposed, args: [][]float64{a.words, wordsOf(len(v))}, in: v, out: dst})
}

// tallTransposed takes the number of vectors.
func (b *block) tallTransposed(r *request) {
	a, count := b.columnsFor(r), int(r.args[1][0])
	_, cols := a.Dims()
	runs, terms := make([][]float64, count), make([][]float64, count)
	for k := range count {
		runs[k], terms[k] = b.scatter(r, k), b.output(r, k, cols)
	}
	linalg.MulTransVecs(terms, a, runs)
	for _, term := range terms {
		b.net.Sum(term)
	}
}

// Residual lets each rank read its rows once, for both products of linalg.Residual.
func (a *tall) Residual(grad, r, x []float64) {
	checkShape(a, len(r), len(x))
	a.leader.ask(&request{op: opTallResidual, args: [][]float64{a.words, x}, in: [][]float64{r}, out: [][]float64{grad}})
}

// tallResidual takes x. It changes its input.
func (b *block) tallResidual(r *request) {
	x := r.args[1]
	run, term := b.scatter(r, 0), b.output(r, 0, len(x))
	linalg.Residual(term, run, b.columnsFor(r), x)
	if b.isLeader() {
		run = r.in[0]
	}
	b.net.Gather(run, b.sizes)
	b.net.Sum(term)
}

// Moments implements linalg.Summarizer.
func (a *tall) Moments(sum, squares, weights []float64) {
	a.leader.ask(&request{
		op: opTallMoments, args: [][]float64{a.words, wordsOf(flag(weights != nil))}, in: [][]float64{weights}, out: [][]float64{sum, squares},
	})
}

// tallMoments takes whether there are weights.
func (b *block) tallMoments(r *request) {
	sum, squares := linalg.WeightedMoments(b.columnsFor(r), b.scatterIf(r.args[1][0], r, 0))
	for k, moment := range [][]float64{sum, squares} {
		term := b.output(r, k, len(moment))
		copy(term, moment)
		b.net.Sum(term)
	}
}

// WeightedGram is for linalg.WeightedGram.
func (a *tall) WeightedGram(dst [][]float64, weights, shift, scale []float64, from int) {
	a.leader.ask(&request{
		op: opTallGram, args: [][]float64{a.words, wordsOf(flag(weights != nil), from), shift, scale}, in: [][]float64{weights}, out: dst,
	})
}

// tallGram takes whether there are weights and the first row that is wanted, then the shift,
// then the scale. It sums the wanted rows up to the diagonal.
func (b *block) tallGram(r *request) {
	a, weights, from := b.columnsFor(r), b.scatterIf(r.args[1][0], r, 0), int(r.args[1][1])
	if shift, scale := r.args[2], r.args[3]; shift != nil {
		a = linalg.Center(a, shift, scale)
	}
	_, cols := a.Dims()
	gram := r.out
	if !b.isLeader() {
		gram = slices.Collect(slices.Chunk(make([]float64, cols*cols), cols))
	}
	linalg.WeightedGram(gram, a, weights, from)
	triangle := make([]float64, 0, (cols-from)*(cols+from+1)/2)
	for j := from; j < cols; j++ {
		triangle = append(triangle, gram[j][:j+1]...)
	}
	b.net.Sum(triangle)
	for j := from; j < cols; j++ {
		triangle = triangle[copy(gram[j][:j+1], triangle):]
	}
}
