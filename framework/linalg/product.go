package linalg

import (
	"sync"

	"github.com/magma-opt/magma/framework/linalg/internal/kernel"
)

// A dense product is one of two things, by the order of the matrix: the inner
// products of its lines with a vector, or a weighted sum of its lines.

// MulVec sets dst = A x.
func (a *dense[T]) MulVec(dst, x []float64) {
	checkShape(a, len(dst), len(x))
	p := startProduct(a)
	x = p.scaled(x)
	if a.order == ColMajor {
		p.combine(dst, x)
	} else {
		p.dots(dst, x)
	}
	p.finish()
}

// MulTransVec sets dst = A' v.
func (a *dense[T]) MulTransVec(dst, v []float64) {
	checkShape(a, len(v), len(dst))
	p := startProduct(a)
	if a.order == ColMajor {
		p.dots(dst, v)
	} else {
		p.combine(dst, v)
	}
	p.finish()
	a.rescale(dst)
}

func (a *dense[T]) rescale(v []float64) {
	for j, s := range a.scale {
		v[j] *= s
	}
}

// fuse is Residual for a matrix stored by rows: each group of rows is used
// for the second product while the first has it in cache.
func (a *dense[T]) fuse(grad, r, x []float64) bool {
	if a.order != RowMajor {
		return false
	}
	checkShape(a, len(r), len(x))
	p := startProduct(a)
	p.dst = r
	p.src = p.scaled(x)
	const leastRows, mostBlocks = 128, 32 // Each block has a gradient of its own to clear and to add.
	blocks, size := split(a.rows, a.Entries(), leastRows, mostBlocks)
	p.size = size
	p.partial = Resize(p.partial, blocks*a.cols)
	Parallel(blocks, (*fusedJob[T])(p))
	clear(grad)
	for b := range blocks {
		Axpy(grad, 1, p.partial[b*a.cols:])
	}
	p.finish()
	a.rescale(grad)
	return true
}

// product is the state of one product. It is pooled, since the workers share it.
type product[T kernel.Element] struct {
	a        *dense[T]
	dst, src []float64
	size     int       // of a block
	chosen   [][]T     // the lines with a non-zero weight
	weight   []float64 // of each chosen line
	input    []float64 // x times the scales
	partial  []float64 // one result a block
}

var floatProducts, byteProducts sync.Pool

func productPool[T kernel.Element]() *sync.Pool {
	if kernel.SizeOf[T]() == 1 {
		return &byteProducts
	}
	return &floatProducts
}

func startProduct[T kernel.Element](a *dense[T]) *product[T] {
	p, ok := productPool[T]().Get().(*product[T])
	if !ok {
		p = new(product[T])
	}
	p.a = a
	return p
}

func (p *product[T]) finish() {
	clear(p.chosen)
	p.chosen = p.chosen[:0]
	p.a, p.dst, p.src = nil, nil, nil
	productPool[T]().Put(p)
}

func (p *product[T]) scaled(x []float64) []float64 {
	if p.a.scale == nil {
		return x
	}
	p.input = append(p.input[:0], x...)
	p.a.rescale(p.input)
	return p.input
}

// dots sets dst to the inner products of the lines with v.
func (p *product[T]) dots(dst, v []float64) {
	blocks, size := split(len(dst), p.a.Entries(), 4, manyBlocks)
	p.dst, p.src, p.size = dst, v, size
	Parallel(blocks, (*dotsJob[T])(p))
}

// combine sets dst to the weighted sum of the lines.
func (p *product[T]) combine(dst, weight []float64) {
	p.weight = p.weight[:0]
	for i, w := range weight {
		if w != 0 {
			p.chosen = append(p.chosen, p.a.lines[i])
			p.weight = append(p.weight, w)
		}
	}
	for len(p.chosen)%4 != 0 { // The kernel takes four lines at a time.
		p.chosen = append(p.chosen, p.chosen[0])
		p.weight = append(p.weight, 0)
	}
	// Long runs of each line keep the prefetcher fed, so take few blocks.
	const shortestRun, unit = 256, 8 * lineFloats
	mostBlocks := min(threads(), max(1, len(dst)/shortestRun))
	blocks, size := split(len(dst), len(dst)*len(p.chosen), unit, mostBlocks)
	p.dst, p.size = dst, size
	Parallel(blocks, (*combineJob[T])(p))
}

// quad returns lines i to i+3, repeating the last where they run out.
func quad[T kernel.Element](lines [][]T, i int) [4][]T {
	last := len(lines) - 1
	return [4][]T{lines[i], lines[min(i+1, last)], lines[min(i+2, last)], lines[min(i+3, last)]}
}

type dotsJob[T kernel.Element] product[T]

func (p *dotsJob[T]) Block(b int) {
	start, end := span(b, p.size, len(p.dst))
	for i := start; i < end; i += 4 {
		if i+4 <= end {
			*(*[4]float64)(p.dst[i:]) = kernel.Dot4((*[4][]T)(p.a.lines[i:]), p.src)
			continue
		}
		lines := quad(p.a.lines, i)
		sums := kernel.Dot4(&lines, p.src)
		copy(p.dst[i:end], sums[:])
	}
}

type combineJob[T kernel.Element] product[T]

func (p *combineJob[T]) Block(b int) {
	const panel = 1 << 15 // entries of dst that stay in the second-level cache
	start, end := span(b, p.size, len(p.dst))
	for from := start; from < end; from += panel {
		to := min(from+panel, end)
		clear(p.dst[from:to])
		for k := 0; k < len(p.chosen); k += 4 {
			kernel.Axpy4(p.dst, (*[4]float64)(p.weight[k:]), (*[4][]T)(p.chosen[k:]), from, to)
		}
	}
}

type fusedJob[T kernel.Element] product[T]

func (p *fusedJob[T]) Block(b int) {
	n := p.a.cols
	grad := p.partial[b*n:][:n]
	clear(grad)
	start, end := span(b, p.size, len(p.dst))
	for i := start; i < end; i += 4 {
		lines := quad(p.a.lines, i)
		sums := kernel.Dot4(&lines, p.src)
		var r [4]float64
		for k := range min(4, end-i) {
			p.dst[i+k] += sums[k]
			r[k] = p.dst[i+k]
		}
		kernel.Axpy4(grad, &r, &lines, 0, n)
	}
}
