package remote

import (
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

// Linear implements linear.Described. It is nil if the level is no linear model.
//
// Unless the peer sends it, the matrix stays there: products run beside the data, and
// only the columns that are selected are copied.
func (l *Level) Linear() *linear.Model {
	if l.model != nil {
		return l.model
	}
	var m *linear.Model
	var shape *pb.Linear
	fetched := l.fetch(l.State.Seam == pb.Level_LINEAR_SEAM, &pb.Call{Op: pb.Op_LINEAR}, func(d *wire.Decoder, r *pb.Reply) {
		shape, m = r.Linear, d.Linear(r.Linear, l.dim)
	})
	if !fetched {
		return nil
	}
	if m.A == nil {
		m.A = linalg.FromProducts(matrix{level: l, rows: int(shape.Rows), cols: int(shape.Cols), entries: int(shape.Entries)})
	}
	if m.Loss == nil {
		m.Loss = loss{l}
	}
	if int(shape.Cols) < l.dim {
		m.Complete = func(rest, z []float64) { l.number(&pb.Call{Op: pb.Op_COMPLETE}, In(z), Out(rest)) }
	} else {
		l.Open()
		m.Term, _ = terms.AsSeparable(l.Term())
	}
	if m.Term != nil {
		l.model = m
	}
	return l.model
}

// Regression implements framework.Regression. It returns nil unless the level is one.
func (l *Level) Regression() (linalg.Matrix, []float64) {
	m := l.Linear()
	if m == nil {
		return nil, nil
	}
	rows, cols := m.A.Dims()
	_, isHuber := m.Loss.(linear.Huber)
	if hasErrors := isHuber && l.dim == cols+rows; !hasErrors && !m.IsPlain() {
		return nil, nil
	}
	return m.A, m.B
}

// inTurn is number for a caller that may be one of several threads.
func (l *Level) inTurn(c *pb.Call, vectors ...Vector) {
	l.turn.Lock()
	defer l.turn.Unlock()
	l.number(c, vectors...)
}

// matrix is the A of a linear model, left with the peer.
type matrix struct {
	level               *Level
	rows, cols, entries int
}

func (a matrix) Dims() (rows, cols int) { return a.rows, a.cols }
func (a matrix) Entries() int           { return a.entries }

func (a matrix) MulVec(dst, x []float64) {
	a.level.inTurn(&pb.Call{Op: pb.Op_MULTIPLY}, In(x), Out(dst))
}

func (a matrix) MulTransVec(dst, v []float64) {
	a.level.inTurn(&pb.Call{Op: pb.Op_MULTIPLY, Count: wire.Transposed}, In(v), Out(dst))
}

func (a matrix) SelectColumns(index []int) linalg.Matrix {
	if columns := a.fetchColumns(index); columns != nil {
		return columns
	}
	type productsAlone struct{ linalg.Products }
	return linalg.FromProducts(productsAlone{a}).SelectColumns(index)
}

// fetchColumns returns nil if the peer offers only products.
func (a matrix) fetchColumns(index []int) (columns linalg.Matrix) {
	l := a.level
	l.turn.Lock()
	defer l.turn.Unlock()
	codec, _ := l.Peer.Arrays()
	defer codec.Heap.Release(codec.Heap.Mark())
	l.fetch(true, &pb.Call{Op: pb.Op_COLUMNS, Index: wire.Put(codec, index)}, func(d *wire.Decoder, r *pb.Reply) {
		columns = d.Matrix("the matrix of columns", r.Matrix, a.rows, len(index))
	})
	return columns
}

// loss is a loss of the peer's own.
type loss struct{ level *Level }

// IsCostlyToCall asks for all the rows in one call.
func (loss) IsCostlyToCall() bool { return true }

func (s loss) Eval(value, slope, curvature, z, b []float64) {
	n := len(z)
	all := make([]float64, 3*n)
	s.level.inTurn(&pb.Call{Op: pb.Op_LOSS}, In(z), In(b[:n]), Out(all))
	copy(value, all[:n])
	copy(slope, all[n:2*n])
	copy(curvature, all[2*n:])
}

func (s loss) Conjugate(value, u, b []float64) {
	s.level.inTurn(&pb.Call{Op: pb.Op_LOSS_CONJUGATE}, In(u), In(b[:len(u)]), Out(value[:len(u)]))
}
