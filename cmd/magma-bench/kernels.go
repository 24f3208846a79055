package main

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"runtime"
	"time"
	"unsafe"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/internal/synthetic"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/dataset"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/peer"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/bucket"
)

// size is that of a matrix of square images.
type size struct {
	side, images int
	tier         tier
}

// matrices returns generated faces in 8 bits and in float64, with the same entries.
func (s size) matrices(seed uint64) (pixels []uint8, values []float64) {
	pixels, _, _ = synthetic.Faces{Width: s.side, Height: s.side, Images: s.images, People: 38, Seed: seed}.Dictionary().Raw()
	values = make([]float64, len(pixels))
	for k, v := range pixels {
		values[k] = float64(v)
	}
	return pixels, values
}

// sizedCases returns a case for each size, named by its number of images.
func sizedCases(prefix string, run func(context.Context, printer, size) error, sizes []size) (cases []benchCase) {
	for _, s := range sizes {
		cases = append(cases, benchCase{fmt.Sprint(prefix, s.images), s.tier, "", func(ctx context.Context, row printer) error {
			return run(ctx, row, s)
		}})
	}
	return cases
}

// clock returns the median seconds of a call, after one that warms up.
func (b *bench) clock(call func()) float64 {
	call()
	times := make([]float64, b.repeats)
	for k := range times {
		start := time.Now()
		call()
		times[k] = time.Since(start).Seconds()
	}
	return peer.Median(times)
}

// agree returns an error unless two results are the same but for rounding.
func agree(ours, theirs []float64, who string) error {
	if len(ours) != len(theirs) || !(floats.Distance(ours, theirs, 2) <= 1e-10*floats.Norm(theirs, 2)) {
		return fmt.Errorf("the result differs from that of %s", who)
	}
	return nil
}

func (b *bench) gradientTable() table {
	t := table{
		suite: "kernels", title: "The bucket gradient",
		note: "One gradient at a dense point, against two gonum MulVec calls on float64 in gonum's own order, by row, " +
			"and against one SIMD pass over the same bytes on all cores.",
		header: []string{"Size", "Storage", "Gradient", "gonum", "Ratio", "Plain read", "Gradient over read"},
	}
	t.cases = sizedCases("gradient-", b.gradientRows, []size{{50, 400, inQuick}, {200, 8824, inFull}})
	return t
}

func (b *bench) gradientRows(ctx context.Context, row printer, s size) error {
	m, n := s.side*s.side, s.images
	pixels, values := s.matrices(b.seed)
	y, w := dataset.Gaussian(m, b.seed, 0), dataset.Gaussian(n+m, b.seed, 1)
	got, want := make([]float64, n+m), make([]float64, n+m)
	gonum := func(a mat.Matrix) {
		r := mat.NewVecDense(m, want[n:])
		r.MulVec(a, mat.NewVecDense(n, w[:n]))
		floats.Add(want[n:], w[n:])
		floats.Sub(want[n:], y)
		mat.NewVecDense(n, want[:n]).MulVec(a.T(), r)
	}
	// Each order reads the one buffer as a different matrix, which takes the same time.
	views := map[linalg.Order]mat.Matrix{linalg.RowMajor: mat.NewDense(m, n, values), linalg.ColMajor: mat.NewDense(n, m, values).T()}
	theirs := b.clock(func() { gonum(views[linalg.RowMajor]) })
	readBytes, readFloats := b.read(pixels), b.read(unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), 8*len(values)))
	for _, o := range []struct {
		order linalg.Order
		name  string
	}{{linalg.ColMajor, "by column"}, {linalg.RowMajor, "by row"}} {
		gonum(views[o.order])
		for _, stored := range []struct {
			name string
			a    linalg.Matrix
			read float64
		}{{"8-bit", linalg.NewBytes(m, n, pixels, o.order, nil), readBytes}, {"float64", linalg.NewDense(m, n, values, o.order), readFloats}} {
			level, err := bucket.New(stored.a, y, bucketLambda)
			if err != nil || ctx.Err() != nil {
				return err
			}
			ours := b.clock(func() { level.Eval(got, w) })
			if err := agree(got, want, "gonum"); err != nil {
				return err
			}
			row(shape(stored.a), stored.name+", "+o.name, display.Seconds(ours), display.Seconds(theirs), display.Ratio(theirs/ours),
				display.Seconds(stored.read), display.Ratio(ours/stored.read))
		}
	}
	return nil
}

// read times a pass over data on all cores. One stream a core does not always
// fill the memory bus, so it is the better of the standard library's SIMD count
// and an inner product of each block's two halves.
func (b *bench) read(data []byte) float64 {
	blocks := 8 * runtime.GOMAXPROCS(0)
	length := len(data) / blocks &^ 15
	pass := func(visit func(block []byte)) float64 {
		return b.clock(func() { linalg.Parallel(blocks, linalg.JobFunc(func(i int) { visit(data[i*length:][:length]) })) })
	}
	return math.Min(pass(func(block []byte) { runtime.KeepAlive(bytes.Count(block, []byte{0})) }), pass(func(block []byte) {
		v := unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(block))), length/8)
		runtime.KeepAlive(linalg.Dot(v[:len(v)/2], v[len(v)/2:]))
	}))
}

func (b *bench) gramTable() table {
	t := table{
		suite: "kernels", title: "The Gram kernel",
		note:   "A'A on all cores, in GFLOP/s of the triangle, against the float64 syrk of NumPy's BLAS.",
		header: []string{"Size", "Ours, float64", "Ours, 8-bit", "BLAS", "Float64 over BLAS", "8-bit over BLAS"},
		peers:  []peer.Peer{peer.NumPy},
	}
	t.cases = sizedCases("gram-", b.gramRow, []size{{40, 100, inQuick}, {180, 500, inFull}, {45, 1500, inFull}})
	return t
}

func (b *bench) gramRow(ctx context.Context, row printer, s size) error {
	m, n := s.side*s.side, s.images
	pixels, values := s.matrices(b.seed)
	a, gram := linalg.NewDense(m, n, values, linalg.ColMajor), make([][]float64, n)
	for j := range gram {
		gram[j] = make([]float64, n)
	}
	rate := func(seconds float64) string {
		return fmt.Sprintf("%.0f", float64(m)*float64(n)*float64(n+1)/seconds/1e9)
	}
	onBytes := b.clock(func() { linalg.Gram(gram, linalg.NewBytes(m, n, pixels, linalg.ColMajor, nil), 0) })
	onFloats := b.clock(func() { linalg.Gram(gram, a, 0) })
	cells := []string{shape(a), rate(onFloats), rate(onBytes), absent, absent, absent}
	if program := b.programs[peer.NumPy]; program != nil {
		session := program.Open(b.scratch.Dir, b.share(a))
		defer session.Close()
		// The first call wakes the threads, so one more repeat keeps it from being the median.
		theirs, err := peer.Repeat(ctx, session, "Gram", 0, b.limit.Seconds(), b.repeats+1)
		if err == nil {
			err = agree(gram[n-1], theirs.X, "NumPy")
		}
		if err != nil {
			return err
		}
		copy(cells[3:], []string{rate(theirs.Seconds), display.Ratio(theirs.Seconds / onFloats), display.Ratio(theirs.Seconds / onBytes)})
	}
	row(cells...)
	return nil
}
