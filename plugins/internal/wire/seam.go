package wire

import (
	"math"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/plugins/internal/pb"
)

// Transposed is the count of a MULTIPLY by A'.
const Transposed = 1

// Matrix encodes a. One that is not a *linalg.Sparse goes as dense columns.
func (c Codec) Matrix(a linalg.Matrix) *pb.Matrix {
	if sparse, ok := a.(*linalg.Sparse); ok {
		return &pb.Matrix{Sparse: c.sparse(sparse)}
	}
	rows, cols := a.Dims()
	data, one := make([]float64, rows*cols), []float64{1}
	for j := range cols {
		a.SelectColumns([]int{j}).MulVec(data[j*rows:][:rows], one)
	}
	return &pb.Matrix{Dense: c.dense(linalg.NewDense(rows, cols, data, linalg.ColMajor))}
}

// Matrix decodes one that must have the given shape, and checks every index. It is
// nil after a fault.
func (d *Decoder) Matrix(what string, m *pb.Matrix, rows, cols int) linalg.Matrix {
	var a linalg.Matrix
	switch {
	case m.GetSparse() != nil:
		sparse := d.sparse(m.Sparse)
		err := sparse.Validate()
		d.Check(err == nil, "%s is malformed: %w", what, err)
		a = sparse
	case d.Check(m.GetDense() != nil, "%s is missing", what):
		a = d.dense(what, m.Dense)
	}
	if d.Err != nil {
		return nil
	}
	height, width := a.Dims()
	if !d.Check(height == rows && width == cols, "%s is %d x %d, not %d x %d", what, height, width, rows, cols) {
		return nil
	}
	return a
}

// Square is Matrix for one that must be sparse, with a row and a column for each variable.
func (d *Decoder) Square(what string, m *pb.Matrix, dim int) *linalg.Sparse {
	a, ok := d.Matrix(what, m, dim, dim).(*linalg.Sparse)
	d.Check(ok, "%s must be sparse", what)
	return a
}

// Quadratic is the data of a quadratic level. The box has both its sides, or neither.
type Quadratic struct {
	Q   *linalg.Sparse
	C   []float64
	Box terms.Box
}

// Quadratic encodes q in a reply.
func (c Codec) Quadratic(r *pb.Reply, q Quadratic) {
	r.Matrix, r.Array, r.Term = c.Matrix(q.Q), Put(c, q.C), c.Term(q.Box, 0)
}

// Quadratic decodes the data of a level of dim variables.
func (d *Decoder) Quadratic(r *pb.Reply, dim int) Quadratic {
	q := Quadratic{Q: d.Square("Q", r.Matrix, dim), C: Get[float64](d, r.Array)}
	d.Check(len(q.C) == dim, "c has %d entries for %d variables", len(q.C), dim)
	box, isBox := d.Term(r.Term, dim).(terms.Box)
	d.Check(isBox, "the term of a quadratic must be a box")
	switch {
	case box.Lower == nil && box.Upper != nil:
		box.Lower = linalg.Filled(dim, math.Inf(-1))
	case box.Upper == nil && box.Lower != nil:
		box.Upper = linalg.Filled(dim, math.Inf(1))
	}
	q.Box = box
	return q
}

// Linear encodes all of m but its matrix, or returns nil if that cannot be done.
func (c Codec) Linear(m *linear.Model) *pb.Linear {
	rows, cols := m.A.Dims()
	shape := &pb.Linear{
		Rows: int64(rows), Cols: int64(cols), Entries: int64(m.A.Entries()), B: Put(c, m.B), Weights: Put(c, m.Weights),
		Intercept: m.Intercept, Version: int64(m.Version), Columns: Put(c, m.Columns), Slack: m.Slack,
	}
	switch loss := m.Loss.(type) {
	case linear.Squares:
		shape.Loss = pb.Linear_SQUARES
	case linear.Huber:
		shape.Loss, shape.Width, shape.Band = pb.Linear_HUBER, loss.Width, loss.Band()
	case linear.Logistic:
		shape.Loss = pb.Linear_LOGISTIC
	case linear.Poisson:
		shape.Loss = pb.Linear_POISSON
	}
	if m.Complete != nil {
		penalty, ok := m.Term.(terms.Penalty)
		if !ok {
			return nil
		}
		shape.Penalty = c.Penalty(penalty)
	}
	return shape
}

// Linear decodes the model of a level of dim variables. It leaves out the matrix, the
// loss and the term where the message does.
func (d *Decoder) Linear(shape *pb.Linear, dim int) *linear.Model {
	if !d.Check(shape != nil, "it has no linear model") {
		return nil
	}
	rows, cols := d.Count("the height of A", shape.Rows), d.Count("the width of A", shape.Cols)
	m := &linear.Model{
		B: Get[float64](d, shape.B), Weights: Get[float64](d, shape.Weights), Loss: d.loss(shape), Intercept: shape.Intercept,
		Version: int(shape.Version), Columns: Get[int](d, shape.Columns), Slack: shape.Slack,
	}
	d.Check(cols == dim || cols < dim && shape.Penalty != nil, "A has %d columns for %d variables", cols, dim)
	d.Check(len(m.B) == rows, "b has %d entries for %d rows", len(m.B), rows)
	d.Check(m.Weights == nil || len(m.Weights) == rows, "there are %d weights for %d rows", len(m.Weights), rows)
	d.Check(m.Columns == nil || len(m.Columns) == cols, "there are %d numbers for %d columns", len(m.Columns), cols)
	if shape.A != nil {
		m.A = d.Matrix("A", shape.A, rows, cols)
	}
	if shape.Penalty != nil {
		m.Term = d.Penalty(shape.Penalty, cols)
	}
	return m
}

func (d *Decoder) loss(shape *pb.Linear) linear.Loss {
	switch shape.Loss {
	case pb.Linear_SQUARES:
		return linear.Squares{}
	case pb.Linear_HUBER:
		d.Check(shape.Width >= 0 && linalg.IsFinite(shape.Width), "the width of the Huber loss is %v", shape.Width)
		huber := linear.Huber{Width: shape.Width}
		if shape.Band > shape.Width {
			return huber.Widen(shape.Band)
		}
		return huber
	case pb.Linear_LOGISTIC:
		return linear.Logistic{}
	case pb.Linear_POISSON:
		return linear.Poisson{}
	}
	return nil // A loss of a later version also answers LOSS.
}
