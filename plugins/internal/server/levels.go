package server

import (
	"errors"
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels/quadratic"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/remote"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

// onLevel answers a call whose target is a level. The host answers these too, for the
// levels that it has lent.
func (c *request) onLevel() error {
	r, v := c.reply, &c.v
	switch c.Op {
	case pb.Op_EVAL:
		return do(c, func(l framework.Level) { r.Number = l.Eval(v[1], v[0]) })
	case pb.Op_LIPSCHITZ:
		return do(c, func(l framework.Bounded) { r.Number = l.Lipschitz() })
	case pb.Op_CERTIFY:
		return on(c, c.certify)
	case pb.Op_CONFIRM:
		return on(c, func(l framework.Confirmer) (err error) { r.Number, err = l.Confirm(v[0]); return err })
	case pb.Op_SEARCH:
		return on(c, func(l framework.Searcher) (err error) { r.Number, err = l.Search(v[0], v[1]); return err })
	case pb.Op_DIFFERENCE:
		return on(c, func(l framework.Differ) (err error) { r.Number, err = l.Difference(v[0], v[1]); return err })
	case pb.Op_STRUCTURE:
		uses := wire.GetUses(c.Uses)
		return do(c, func(l framework.Level) { r.Structure = c.codec.Structure(framework.StructureOf(l, uses), uses) })
	case pb.Op_COARSEN:
		return on(c, c.coarsen)

	case pb.Op_TERM:
		return do(c, func(l framework.Level) { r.Term = c.codec.Term(l.Term(), int(c.Count)) })
	case pb.Op_VALUE:
		return onTerm(c, func(g framework.Term) { r.Number = g.Value(v[0]) })
	case pb.Op_PROX:
		return onTerm(c, func(g framework.Term) { g.Prox(v[1], v[0], c.Number) })
	case pb.Op_SMOOTHED:
		return onTerm(c, func(g framework.Smoothable) { r.Number = g.Smoothed(v[1], v[0], c.Number) })
	case pb.Op_CURVATURE:
		return onTerm(c, func(g framework.Smoothable) { r.Number = g.Curvature(c.Number) })
	case pb.Op_NEAR:
		return onTerm(c, func(g terms.Separable) { r.Term = &pb.Term{Penalty: c.codec.Penalty(g.Near(v[0]))} })
	case pb.Op_CONJUGATE:
		return onTerm(c, func(g terms.Separable) { r.Number = g.Conjugate(v[0]) })
	case pb.Op_MIRROR:
		return onTerm(c, func(g framework.Mirrored) { r.Number = g.Mirror(v[2], v[0], v[1], c.Number) })

	case pb.Op_HESSIAN:
		return do(c, c.hessian)
	case pb.Op_HESSIAN_PRODUCT:
		return do(c, func(l framework.HessianProduct) { l.MulHessian(v[2], v[0], v[1]) })
	case pb.Op_QUADRATIC:
		return on(c, c.quadratic)
	case pb.Op_LINEAR, pb.Op_MULTIPLY, pb.Op_COLUMNS, pb.Op_LOSS, pb.Op_LOSS_CONJUGATE, pb.Op_COMPLETE:
		return on(c, c.onLinear)
	}
	return errors.ErrUnsupported
}

// onTerm calls f on the term of the target of c, if that has the interface T.
func onTerm[T any](c *request, f func(T)) error {
	return on(c, func(l framework.Level) error {
		g, ok := l.Term().(T)
		if !ok {
			return errors.ErrUnsupported
		}
		f(g)
		return nil
	})
}

func (c *request) certify(l framework.Certifier) error {
	a, err := l.Certify(c.v[0])
	c.reply.Number = a.Objective
	c.reply.Certificate = &pb.Certificate{Kind: wire.Text(a.Certificate.Kind), Value: a.Certificate.Value}
	return err
}

func (c *request) coarsen(l framework.Coarsener) error {
	t, err := transfer(c.codec.Memory, c.Call)
	if err != nil {
		return err
	}
	under, err := l.Coarsen(t)
	if err == nil {
		c.reply.Level = describe(c.add(c.passing, under), under)
	}
	return err
}

func (c *request) hessian(l framework.SparseHessian) {
	if h := l.Hessian(c.v[0]); h != nil {
		c.reply.Matrix = c.codec.Matrix(h)
	}
}

func (c *request) quadratic(l framework.Level) error {
	q, err := quadratic.Of(l)
	if err != nil {
		return errors.ErrUnsupported
	}
	c.codec.Quadratic(c.reply, wire.Quadratic{Q: q.Q, C: q.C, Box: q.Box})
	return nil
}

func (c *request) onLinear(l framework.Level) error {
	m, err := linear.Of(l)
	if err != nil {
		return errors.ErrUnsupported
	}
	v := &c.v
	switch {
	case c.Op == pb.Op_LINEAR:
		c.reply.Linear = c.codec.Linear(m)
		if c.reply.Linear == nil {
			return errors.ErrUnsupported
		}
	case c.Op == pb.Op_MULTIPLY && c.Count == wire.Transposed:
		m.A.MulTransVec(v[1], v[0])
	case c.Op == pb.Op_MULTIPLY:
		m.A.MulVec(v[1], v[0])
	case c.Op == pb.Op_COLUMNS:
		return c.columns(m)
	case c.Op == pb.Op_LOSS:
		n := len(v[0])
		m.Loss.Eval(v[2][:n], v[2][n:2*n], v[2][2*n:], v[0], v[1])
	case c.Op == pb.Op_LOSS_CONJUGATE:
		m.Loss.Conjugate(v[2], v[0], v[1])
	case m.Complete == nil:
		return errors.ErrUnsupported
	default:
		m.Complete(v[1], v[0])
	}
	return nil
}

func (c *request) columns(m *linear.Model) error {
	d := wire.Decoder{Memory: c.codec.Memory, Own: true}
	index := wire.Get[int](&d, c.Index)
	_, cols := m.A.Dims()
	if k := slices.IndexFunc(index, func(j int) bool { return j < 0 || j >= cols }); k >= 0 {
		return fmt.Errorf("column %d was asked for, of a matrix with %d", index[k], cols)
	}
	c.reply.Matrix = c.codec.Matrix(m.A.SelectColumns(index))
	return d.Err
}

// describe says what l offers. It costs nothing, so a seam may yet prove to be absent.
func describe(handle uint64, l framework.Level) *pb.Level {
	if own := remote.Of(l); own != nil {
		m := proto.CloneOf(own.State)
		m.Handle, m.Term, m.Version = handle, nil, own.Version
		return m
	}
	m := &pb.Level{
		Handle: handle, Dim: int64(l.Dim()), Quadratic: framework.IsQuadratic(l),
		Lipschitz: is[framework.Bounded](l), Certify: is[framework.Certifier](l), Search: is[framework.Searcher](l),
		Difference: is[framework.Differ](l), Structure: is[framework.Structured](l), Coarsen: is[framework.Coarsener](l),
		Confirm: is[framework.Confirmer](l), Contracts: true,
		Hessian: is[framework.SparseHessian](l), HessianProduct: is[framework.HessianProduct](l),
	}
	switch {
	case is[interface{ Quadratic() *quadratic.Level }](l):
		m.Seam = pb.Level_QUADRATIC_SEAM
	case is[linear.Described](l) || is[framework.Regression](l):
		m.Seam = pb.Level_LINEAR_SEAM
	}
	if changing, ok := l.(remote.Changing); ok {
		m.Version = uint64(changing.Refresh())
	}
	return m
}
