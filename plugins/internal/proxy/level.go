package proxy

import (
	"errors"
	"math"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/contract"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

// level is a framework.Level in a plugin.
type level struct {
	object
	*run
	has  *pb.Level
	dim  int
	term framework.Term // nil until it is needed
}

// update takes in the state of the level.
func (l *level) update(d *wire.Decoder, m *pb.Level) {
	if !d.Check(m != nil, "it has no level") {
		return
	}
	l.handle, l.has, l.dim, l.term = m.Handle, m, d.Count("the number of variables", m.Dim), nil
	if m.Term != nil {
		l.term = l.decodeTerm(d, m.Term)
	}
}

// sibling returns a level of the same instance, for update to fill in.
func (l *level) sibling() *level { return &level{object: object{plugin: l.plugin}, run: l.run} }

// number makes a call that returns one, or NaN.
func (l *level) number(c *pb.Call, vectors ...vector) float64 {
	if r := l.must(l.object, c, vectors...); r != nil {
		return r.Number
	}
	for _, v := range vectors {
		for i := 0; v.wrote && i < len(v.data); i++ {
			v.data[i] = math.NaN()
		}
	}
	return math.NaN()
}

// optional makes a call that the level may lack.
func (l *level) optional(has bool, c *pb.Call, vectors ...vector) (*pb.Reply, error) {
	if !has {
		return nil, errors.ErrUnsupported
	}
	return l.try(l.ctx, l.object, c, vectors...)
}

func (l *level) Dim() int          { return l.dim }
func (l *level) IsQuadratic() bool { return l.has.Quadratic }

func (l *level) Eval(grad, x []float64) float64 {
	return l.number(&pb.Call{Op: pb.Op_EVAL}, in(x), out(grad))
}

func (l *level) NewVector(n int) []float64 {
	if l.plugin.Codec.Memory != nil {
		if b := l.plugin.group.kept.Zeros(8 * n); b != nil {
			return wire.Numbers[float64](b)
		}
	}
	return make([]float64, n)
}

func (l *level) Lipschitz() float64 {
	if !l.has.Lipschitz {
		return 0
	}
	return l.must(l.object, &pb.Call{Op: pb.Op_LIPSCHITZ}).GetNumber()
}

func (l *level) Certify(x []float64) (framework.Assessment, error) {
	r, err := l.optional(l.has.Certify, &pb.Call{Op: pb.Op_CERTIFY}, in(x))
	c := r.GetCertificate()
	if err == nil && c == nil {
		err = l.plugin.Fail("returned no certificate from %v", pb.Op_CERTIFY)
	}
	if r == nil || c == nil {
		return framework.Assessment{Objective: math.NaN(), Certificate: framework.Certificate{Value: math.NaN()}}, err
	}
	return framework.Assessment{Objective: r.Number, Certificate: framework.Certificate{Kind: c.Kind, Value: c.Value}}, err
}

func (l *level) Confirm(x []float64) (float64, error) {
	r, err := l.optional(l.has.Confirm, &pb.Call{Op: pb.Op_CONFIRM}, in(x))
	return r.GetNumber(), err
}

func (l *level) Contracts(x []float64) (findings []contract.Finding, err error) {
	r, err := l.optional(l.has.Contracts, &pb.Call{Op: pb.Op_CONTRACTS}, in(x))
	for _, d := range r.GetDetails() {
		findings = append(findings, contract.Finding{Name: d.Name, Fault: d.Text})
	}
	return findings, err
}

func (l *level) Search(x, d []float64) (float64, error) {
	r, err := l.optional(l.has.Search, &pb.Call{Op: pb.Op_SEARCH}, inOut(x), in(d))
	return r.GetNumber(), err
}

func (l *level) Difference(from, to []float64) (float64, error) {
	r, err := l.optional(l.has.Difference, &pb.Call{Op: pb.Op_DIFFERENCE}, in(from), in(to))
	return r.GetNumber(), err
}

func (l *level) Structure(uses framework.Uses) (s framework.Structure) {
	if !l.has.Structure {
		return s
	}
	r := l.must(l.object, &pb.Call{Op: pb.Op_STRUCTURE, Uses: wire.PutUses(uses)})
	l.fail(l.plugin.decode(pb.Op_STRUCTURE, func(d *wire.Decoder) {
		s = d.Structure(r.GetStructure())
		d.Check(s.Size <= l.dim, "the structure has %d variables and the level %d", s.Size, l.dim)
		d.CheckGraph(s.Graph)
	}))
	if l.err != nil {
		return framework.Structure{}
	}
	return s
}

func (l *level) Coarsen(t *framework.Transfer) (framework.Level, error) {
	if !l.has.Coarsen {
		return nil, errors.ErrUnsupported
	}
	scratch := l.plugin.group.scratch
	defer scratch.Release(scratch.Mark())
	r, err := l.try(l.ctx, l.object, &pb.Call{Op: pb.Op_COARSEN, Transfer: l.plugin.Codec.Transfer(t)})
	if err != nil {
		return nil, err
	}
	under := l.sibling()
	if err := l.plugin.decode(pb.Op_COARSEN, func(d *wire.Decoder) {
		under.update(d, r.Level)
		d.Check(under.dim == t.CoarseDim(l.dim), "the coarse level has %d variables, where the transfer gives %d", under.dim, t.CoarseDim(l.dim))
	}); err != nil {
		return nil, err
	}
	return under, nil
}
