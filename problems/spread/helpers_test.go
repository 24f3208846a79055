package spread_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/problems/spread"
)

// pipes is a Network of goroutines, with a channel from each rank to each.
type pipes struct {
	rank    int
	between [][]chan []float64
	alerted *atomic.Bool
}

func (p pipes) Rank() int                  { return p.rank }
func (p pipes) Size() int                  { return len(p.between) }
func (p pipes) Alert()                     { p.alerted.Store(true) }
func (p pipes) Alerted() bool              { return p.alerted.Load() }
func (p pipes) Summon(v []float64)         { p.Broadcast(v) }
func (p pipes) send(to int, v []float64)   { p.between[p.rank][to] <- slices.Clone(v) }
func (p pipes) receive(from int) []float64 { return <-p.between[from][p.rank] }

// fill is as strict about the length as MPI.
func (p pipes) fill(v []float64, from int) {
	words := p.receive(from)
	if len(words) != len(v) {
		panic(fmt.Sprintf("rank %d sent %d words, and rank %d expected %d", from, len(words), p.rank, len(v)))
	}
	copy(v, words)
}

func (p pipes) Broadcast(v []float64) {
	if p.rank > 0 {
		p.fill(v, 0)
		return
	}
	for rank := 1; rank < p.Size(); rank++ {
		p.send(rank, v)
	}
}

func (p pipes) Scatter(v []float64, sizes []int) {
	if p.rank > 0 {
		p.fill(v, 0)
		return
	}
	for rank := 1; rank < p.Size(); rank++ {
		v = v[sizes[rank-1]:]
		p.send(rank, v[:sizes[rank]])
	}
}

func (p pipes) Gather(v []float64, sizes []int) {
	if p.rank > 0 {
		p.send(0, v)
		return
	}
	for rank := 1; rank < p.Size(); rank++ {
		v = v[sizes[rank-1]:]
		p.fill(v[:sizes[rank]], rank)
	}
}

func (p pipes) Sum(v []float64) {
	if p.rank > 0 {
		p.send(0, v)
		return
	}
	for rank := 1; rank < p.Size(); rank++ {
		floats.Add(v, p.receive(rank))
	}
}

func (p pipes) Exchange(out [][]float64) (in [][]float64) {
	for rank, v := range out {
		p.send(rank, v)
	}
	for rank := range out {
		in = append(in, p.receive(rank))
	}
	return in
}

// lead starts so many ranks, which end with the test. The others serve under the given context.
func lead(t *testing.T, others context.Context, ranks int) (*spread.Leader, context.Context) { //nolint:revive // t comes first in tests.
	const code = 7
	between, alerted := make([][]chan []float64, ranks), new(atomic.Bool)
	for from := range between {
		for range ranks {
			between[from] = append(between[from], make(chan []float64, 2))
		}
	}
	var serving sync.WaitGroup
	for rank := 1; rank < ranks; rank++ {
		serving.Go(func() {
			if got := spread.Serve(others, pipes{rank, between, alerted}); got != code {
				t.Errorf("rank %d ends with %d, want %d", rank, got, code)
			}
		})
	}
	leader, ctx := spread.Lead(t.Context(), pipes{0, between, alerted})
	t.Cleanup(func() {
		leader.Close(code)
		serving.Wait()
	})
	return leader, ctx
}

// eachTeam runs a test on numbers of ranks that leave blocks uneven, and some of them empty.
func eachTeam(t *testing.T, name string, test func(t *testing.T, ctx context.Context, leader *spread.Leader)) {
	for _, ranks := range []int{1, 2, 3, 8} {
		t.Run(fmt.Sprintf("%s/%d", name, ranks), func(t *testing.T) {
			leader, ctx := lead(t, t.Context(), ranks)
			test(t, ctx, leader)
		})
	}
}

// gaussian returns a matrix in which about the given share of the entries are not 0.
func gaussian(rows, cols int, density float64) *mat.Dense {
	random, a := rand.New(rand.NewPCG(uint64(rows), uint64(cols))), mat.NewDense(rows, cols, nil)
	a.Apply(func(int, int, float64) float64 {
		if random.Float64() >= density {
			return 0
		}
		return random.NormFloat64()
	}, a)
	return a
}

func column(v []float64) *mat.Dense { return mat.NewDense(len(v), 1, v) }

func write(t *testing.T, name string, content []byte) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(name, content, 0o666); err != nil {
		t.Fatal(err)
	}
	return name
}

// npy returns a .npy file of the type <f8, >f4 or |u1.
func npy(a mat.Matrix, kind string, fortran bool) []byte {
	rows, cols := a.Dims()
	order := "False"
	if fortran {
		order, a = "True", a.T()
	}
	file := npyHeader(kind, order, rows, cols)
	for _, v := range mat.DenseCopyOf(a).RawMatrix().Data {
		switch kind {
		case "<f8":
			file, _ = binary.Append(file, binary.LittleEndian, v)
		case ">f4":
			file, _ = binary.Append(file, binary.BigEndian, float32(v))
		default:
			file = append(file, byte(int(40*v)))
		}
	}
	return file
}

func npyHeader(kind, fortran string, rows, cols int) []byte {
	return fmt.Appendf(nil, "\x93NUMPY\x01\x00\x76\x00%-117s\n", fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%d, %d), }", kind, fortran, rows, cols))
}

// csv returns a table whose columns are named from x plus the given number on.
func csv(a mat.Matrix, first int) []byte {
	rows, cols := a.Dims()
	var file []byte
	for j := range cols {
		file = fmt.Appendf(file, "x%d,", first+j)
	}
	for i := range rows {
		file[len(file)-1] = '\n'
		for j := range cols {
			file = fmt.Appendf(file, "%v,", a.At(i, j))
		}
	}
	return append(bytes.TrimSuffix(file, []byte(",")), '\n')
}

// svmlight returns a file whose labels are column 0, and whose indices start at the given base.
func svmlight(a mat.Matrix, base int) (file []byte) {
	rows, cols := a.Dims()
	for i := range rows {
		file = fmt.Append(file, a.At(i, 0))
		for j := 1; j < cols; j++ {
			if v := a.At(i, j); v != 0 {
				file = fmt.Appendf(file, " %d:%v", j-1+base, v)
			}
		}
		file = append(file, '\n')
	}
	return file
}

// gallery writes images of 6 x 5 pixels, a stray file, and the image probe.pgm beside their folder.
func gallery(t *testing.T, dir string, images int) {
	random := rand.New(rand.NewPCG(1, 2))
	image := func() []byte {
		file := []byte("P5 6 5 255\n")
		for range 30 {
			file = append(file, byte(random.IntN(256)))
		}
		return file
	}
	for j := range images {
		write(t, fmt.Sprintf("%s/person%d/%d.pgm", dir, j%3, j), image())
	}
	write(t, dir+"/notes.txt", []byte("no image"))
	write(t, "probe.pgm", image())
}
