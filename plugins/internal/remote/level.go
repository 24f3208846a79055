package remote

import (
	"errors"
	"math"
	"sync"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/plugins/internal/contract"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

// Level is a framework.Level in another process. Update must precede its use.
type Level struct {
	Object
	*Run
	// State is how the peer last described the level, and Version how often it has.
	State   *pb.Level
	Version uint64

	dim    int
	isOpen bool // see Open

	// What has been fetched since the last Update; each is nil until it is needed.
	term  framework.Term
	model *linear.Model
	copy  quadraticCopy

	// turn is held in the calls of the matrix and the loss, which threads may share.
	turn sync.Mutex
}

// New returns a level of the given peer.
func New(peer Peer, run *Run) *Level { return &Level{Object: Object{Peer: peer}, Run: run} }

// Update takes in the state of the level, whose data may have changed.
func (l *Level) Update(d *wire.Decoder, m *pb.Level) {
	if !d.Check(m != nil, "it has no level") {
		return
	}
	l.Handle, l.State, l.dim = m.Handle, m, d.Count("the number of variables", m.Dim)
	l.Version++
	l.term, l.model, l.copy.isCurrent = nil, nil, false
	isWantedWhole := m.Term.GetWithheld() && l.isOpen
	if m.Term != nil && !isWantedWhole {
		l.term = l.decodeTerm(d, m.Term)
	}
}

// Open prepares l for a part in this process, which may want to know what kind of
// term it has. A large one is then fetched whole, where otherwise it is called.
func (l *Level) Open() {
	if !l.isOpen && l.term != nil && isWithheld(l.term) {
		l.term = nil
	}
	l.isOpen = true
}

// Face returns l as the parts should see it. A framework.HessianProduct has no way
// to decline, so only a level whose original is one may have that method.
func (l *Level) Face() framework.Level {
	if l.State.GetHessianProduct() {
		return productLevel{l}
	}
	return l
}

// Of returns the Level whose Face l is, or nil.
func Of(l framework.Level) *Level {
	if face, ok := l.(productLevel); ok {
		return face.Level
	}
	own, _ := l.(*Level)
	return own
}

type productLevel struct{ *Level }

func (l productLevel) MulHessian(dst, x, v []float64) {
	l.number(&pb.Call{Op: pb.Op_HESSIAN_PRODUCT}, In(x), In(v), Out(dst))
}

// number makes a call that returns one. If it fails, that and its outputs are NaN.
func (l *Level) number(c *pb.Call, vectors ...Vector) float64 {
	if r := l.Must(l.Object, c, vectors...); r != nil {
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
func (l *Level) optional(has bool, c *pb.Call, vectors ...Vector) (*pb.Reply, error) {
	if !has {
		return nil, errors.ErrUnsupported
	}
	return l.Try(l.Context, l.Object, c, vectors...)
}

// fetch makes a call for data that the level may lack, and reports whether it has them.
// Any error is a failure of the run, since the interfaces of the seams have none.
func (l *Level) fetch(has bool, c *pb.Call, decode func(*wire.Decoder, *pb.Reply), vectors ...Vector) bool {
	r, err := l.optional(has, c, vectors...)
	if errors.Is(err, errors.ErrUnsupported) {
		return false
	}
	err = Blame(l.Peer, "failed", c.Op, err)
	if err == nil {
		err = Decode(l.Peer, c.Op, func(d *wire.Decoder) { decode(d, r) })
	}
	l.Fail(err)
	return err == nil
}

// Dim implements framework.Level.
func (l *Level) Dim() int { return l.dim }

// IsQuadratic implements framework.Quadratic.
func (l *Level) IsQuadratic() bool { return l.State.Quadratic }

// Eval implements framework.Level.
func (l *Level) Eval(grad, x []float64) float64 {
	if l.copy.isCurrent {
		return l.copy.level.Eval(grad, x)
	}
	return l.number(&pb.Call{Op: pb.Op_EVAL}, In(x), Out(grad))
}

// NewVector implements framework.Remote.
func (l *Level) NewVector(n int) []float64 {
	if codec, kept := l.Peer.Arrays(); codec.Memory != nil {
		if b := kept.Zeros(8 * n); b != nil {
			return wire.Numbers[float64](b)
		}
	}
	return make([]float64, n)
}

// Lipschitz implements framework.Bounded.
func (l *Level) Lipschitz() float64 {
	if !l.State.Lipschitz {
		return 0
	}
	return l.Must(l.Object, &pb.Call{Op: pb.Op_LIPSCHITZ}).GetNumber()
}

// Certify implements framework.Certifier.
func (l *Level) Certify(x []float64) (framework.Assessment, error) {
	r, err := l.optional(l.State.Certify, &pb.Call{Op: pb.Op_CERTIFY}, In(x))
	c := r.GetCertificate()
	if err == nil && c == nil {
		err = l.Peer.Fail("returned no certificate from %v", pb.Op_CERTIFY)
	}
	if r == nil || c == nil {
		return framework.Assessment{Objective: math.NaN(), Certificate: framework.Certificate{Value: math.NaN()}}, err
	}
	return framework.Assessment{Objective: r.Number, Certificate: framework.Certificate{Kind: c.Kind, Value: c.Value}}, err
}

// Confirm implements framework.Confirmer.
func (l *Level) Confirm(x []float64) (float64, error) {
	r, err := l.optional(l.State.Confirm, &pb.Call{Op: pb.Op_CONFIRM}, In(x))
	return r.GetNumber(), err
}

// Contracts implements contract.Remote.
func (l *Level) Contracts(x []float64) ([]contract.Finding, error) {
	r, err := l.optional(l.State.Contracts, &pb.Call{Op: pb.Op_CONTRACTS}, In(x))
	return Findings(r), err
}

// Findings decodes a reply to CONTRACTS.
func Findings(r *pb.Reply) (findings []contract.Finding) {
	for _, d := range r.GetDetails() {
		findings = append(findings, contract.Finding{Name: d.Name, Fault: d.Text})
	}
	return findings
}

// Search implements framework.Searcher.
func (l *Level) Search(x, d []float64) (float64, error) {
	r, err := l.optional(l.State.Search, &pb.Call{Op: pb.Op_SEARCH}, InOut(x), In(d))
	return r.GetNumber(), err
}

// Difference implements framework.Differ.
func (l *Level) Difference(from, to []float64) (float64, error) {
	r, err := l.optional(l.State.Difference, &pb.Call{Op: pb.Op_DIFFERENCE}, In(from), In(to))
	return r.GetNumber(), err
}

// Hessian implements framework.SparseHessian. It is nil if the level has none.
func (l *Level) Hessian(x []float64) (h *linalg.Sparse) {
	l.fetch(l.State.Hessian, &pb.Call{Op: pb.Op_HESSIAN}, func(d *wire.Decoder, r *pb.Reply) {
		if r.Matrix != nil {
			h = d.Square("the Hessian", r.Matrix, l.dim)
		}
	}, In(x))
	return h
}

// Structure implements framework.Structured.
func (l *Level) Structure(uses framework.Uses) (s framework.Structure) {
	fetched := l.fetch(l.State.Structure, &pb.Call{Op: pb.Op_STRUCTURE, Uses: wire.PutUses(uses)}, func(d *wire.Decoder, r *pb.Reply) {
		s = d.Structure(r.Structure)
		d.Check(s.Size <= l.dim, "the structure has %d variables and the level %d", s.Size, l.dim)
		d.CheckGraph(s.Graph)
	})
	if !fetched {
		return framework.Structure{}
	}
	return s
}

// Coarsen implements framework.Coarsener.
func (l *Level) Coarsen(t *framework.Transfer) (framework.Level, error) {
	if !l.State.Coarsen {
		return nil, errors.ErrUnsupported
	}
	codec, _ := l.Peer.Arrays()
	defer codec.Heap.Release(codec.Heap.Mark())
	r, err := l.Try(l.Context, l.Object, &pb.Call{Op: pb.Op_COARSEN, Transfer: codec.Transfer(t)})
	if err != nil {
		return nil, err
	}
	under := New(l.Peer, l.Run)
	under.isOpen = l.isOpen
	err = Decode(l.Peer, pb.Op_COARSEN, func(d *wire.Decoder) {
		under.Update(d, r.Level)
		d.Check(under.dim == t.CoarseDim(l.dim), "the coarse level has %d variables, where the transfer gives %d", under.dim, t.CoarseDim(l.dim))
		d.Check(!r.Level.GetDeclared(), "a level's coarse version must evaluate itself")
	})
	if err != nil {
		return nil, err
	}
	return under.Face(), nil
}
