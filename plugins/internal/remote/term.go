package remote

import (
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

// fetchAfter is the number of calls after which a large stock term is worth
// its copy. A solve whose parts all run beside the data makes two.
const fetchAfter = 4

// Term implements framework.Level.
func (l *Level) Term() framework.Term {
	switch {
	case l.copy.isCurrent:
		return l.copy.level.Term()
	case l.term != nil:
	case l.isOpen:
		l.term = l.fetchTerm(0)
	default:
		l.term = l.fetchTerm(wire.SmallTerm)
	}
	return l.term
}

func (l *Level) fetchTerm(limit int) (g framework.Term) {
	r := l.Must(l.Object, &pb.Call{Op: pb.Op_TERM, Count: int64(limit)})
	l.Fail(Decode(l.Peer, pb.Op_TERM, func(d *wire.Decoder) { g = l.decodeTerm(d, r.GetTerm()) }))
	return g
}

func (l *Level) decodeTerm(d *wire.Decoder, m *pb.Term) framework.Term {
	if g := d.Term(m, l.dim); g != nil && d.Err == nil {
		return g
	}
	t := &term{level: l, withheld: m.GetWithheld()}
	return t.with(offers{smoothing: m.GetSmoothable(), separation: m.GetSeparable(), mirroring: m.GetMirrored()})
}

// offers names the optional methods of a term.
type offers struct{ smoothing, separation, mirroring bool }

// with gives t just the optional methods of its original, since a term has no way to decline.
func (t *term) with(o offers) framework.Term {
	smooth, separate, mirror := smoothing{t}, separation{t}, mirroring{t}
	switch o {
	case offers{smoothing: true}:
		return struct {
			*term
			smoothing
		}{t, smooth}
	case offers{separation: true}:
		return struct {
			*term
			separation
		}{t, separate}
	case offers{mirroring: true}:
		return struct {
			*term
			mirroring
		}{t, mirror}
	case offers{smoothing: true, separation: true}:
		return struct {
			*term
			smoothing
			separation
		}{t, smooth, separate}
	case offers{smoothing: true, mirroring: true}:
		return struct {
			*term
			smoothing
			mirroring
		}{t, smooth, mirror}
	case offers{separation: true, mirroring: true}:
		return struct {
			*term
			separation
			mirroring
		}{t, separate, mirror}
	case offers{smoothing: true, separation: true, mirroring: true}:
		return struct {
			*term
			smoothing
			separation
			mirroring
		}{t, smooth, separate, mirror}
	}
	return t
}

// term is the g of a level, computed by the peer.
type term struct {
	level    *Level
	withheld bool // it is a stock term that was too large to send unasked
	calls    int
	data     framework.Term
}

func (t *term) isWithheld() bool { return t.withheld || t.data != nil }

func isWithheld(g framework.Term) bool {
	t, ok := g.(interface{ isWithheld() bool })
	return ok && t.isWithheld()
}

// fetched counts a call, and reports whether this process can now answer it.
func (t *term) fetched() bool {
	t.calls++
	if t.withheld && t.calls > fetchAfter {
		t.withheld = false
		t.data = t.level.fetchTerm(0)
	}
	return t.data != nil
}

func (t *term) Value(x []float64) float64 {
	if t.fetched() {
		return t.data.Value(x)
	}
	return t.level.number(&pb.Call{Op: pb.Op_VALUE}, In(x))
}

func (t *term) Prox(dst, v []float64, step float64) {
	if t.fetched() {
		t.data.Prox(dst, v, step)
		return
	}
	result := Out(dst)
	// A prox in place may leave alone the entries that do not change.
	result.read = len(v) > 0 && &dst[0] == &v[0]
	t.level.number(&pb.Call{Op: pb.Op_PROX, Number: step}, In(v), result)
}

// smoothing is the methods of a framework.Smoothable.
type smoothing struct{ of *term }

func (s smoothing) Smoothed(grad, x []float64, mu float64) float64 {
	s.of.fetched()
	if local, ok := s.of.data.(framework.Smoothable); ok {
		return local.Smoothed(grad, x, mu)
	}
	return s.of.level.number(&pb.Call{Op: pb.Op_SMOOTHED, Number: mu}, In(x), InOut(grad))
}

func (s smoothing) Curvature(mu float64) float64 {
	if local, ok := s.of.data.(framework.Smoothable); ok {
		return local.Curvature(mu)
	}
	return s.of.level.number(&pb.Call{Op: pb.Op_CURVATURE, Number: mu})
}

// separation is the methods of a terms.Separable.
type separation struct{ of *term }

func (s separation) Near(x []float64) (p terms.Penalty) {
	l := s.of.level
	r := l.Must(l.Object, &pb.Call{Op: pb.Op_NEAR}, In(x))
	l.Fail(Decode(l.Peer, pb.Op_NEAR, func(d *wire.Decoder) { p = d.Penalty(r.GetTerm().GetPenalty(), len(x)) }))
	return p
}

func (s separation) Conjugate(v []float64) float64 {
	return s.of.level.number(&pb.Call{Op: pb.Op_CONJUGATE}, In(v))
}

// mirroring is the method of a framework.Mirrored.
type mirroring struct{ of *term }

func (m mirroring) Mirror(dst, z, grad []float64, step float64) float64 {
	return m.of.level.number(&pb.Call{Op: pb.Op_MIRROR, Number: step}, In(z), In(grad), Out(dst))
}
