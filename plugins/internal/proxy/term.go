package proxy

import (
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

// fetchAfter is the number of calls after which a large stock term is worth
// its copy. A solve whose parts all run beside the data makes two.
const fetchAfter = 4

func (l *level) Term() framework.Term {
	if l.term == nil {
		l.term = l.fetchTerm(wire.SmallTerm)
	}
	return l.term
}

func (l *level) fetchTerm(limit int) (g framework.Term) {
	r := l.must(l.object, &pb.Call{Op: pb.Op_TERM, Count: int64(limit)})
	l.fail(l.plugin.decode(pb.Op_TERM, func(d *wire.Decoder) { g = l.decodeTerm(d, r.GetTerm()) }))
	return g
}

func (l *level) decodeTerm(d *wire.Decoder, m *pb.Term) framework.Term {
	if g := d.Term(m, l.dim); g != nil && d.Err == nil {
		return g
	}
	t := &term{level: l, withheld: m.GetWithheld()}
	if m.GetSmoothable() {
		return smoothable{t}
	}
	return t
}

// term is the g of a level, computed in the plugin.
type term struct {
	level    *level
	withheld bool
	calls    int
	data     framework.Smoothable
}

// fetched counts a call, and reports whether the host can now answer it.
func (t *term) fetched() bool {
	if t.calls++; t.withheld && t.calls > fetchAfter {
		t.withheld = false
		t.data, _ = t.level.fetchTerm(0).(framework.Smoothable)
	}
	return t.data != nil
}

func (t *term) Value(x []float64) float64 {
	if t.fetched() {
		return t.data.Value(x)
	}
	return t.level.number(&pb.Call{Op: pb.Op_VALUE}, in(x))
}

func (t *term) Prox(dst, v []float64, step float64) {
	if t.fetched() {
		t.data.Prox(dst, v, step)
		return
	}
	result := out(dst)
	// A prox in place may leave alone the entries that do not change.
	result.read = len(v) > 0 && &dst[0] == &v[0]
	t.level.number(&pb.Call{Op: pb.Op_PROX, Number: step}, in(v), result)
}

type smoothable struct{ *term }

func (t smoothable) Smoothed(grad, x []float64, mu float64) float64 {
	if t.fetched() {
		return t.data.Smoothed(grad, x, mu)
	}
	return t.level.number(&pb.Call{Op: pb.Op_SMOOTHED, Number: mu}, in(x), inOut(grad))
}

func (t smoothable) Curvature(mu float64) float64 {
	if t.data != nil {
		return t.data.Curvature(mu)
	}
	return t.level.number(&pb.Call{Op: pb.Op_CURVATURE, Number: mu})
}
