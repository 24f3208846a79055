package wire

import (
	"reflect"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/plugins/internal/pb"
)

// SmallTerm is the most array entries of a term that are sent unasked.
const SmallTerm = 1 << 14

// Term encodes a stock term as data, if limit is 0 or its entries are within
// it. Any other is opaque.
func (c Codec) Term(g framework.Term, limit int) *pb.Term {
	_, smoothable := g.(framework.Smoothable)
	_, separable := g.(terms.Separable)
	_, mirrored := g.(framework.Mirrored)
	opaque := &pb.Term{Smoothable: smoothable, Separable: separable, Mirrored: mirrored}
	fits := func(entries int) bool {
		opaque.Withheld = limit > 0 && entries > limit
		return !opaque.Withheld
	}
	switch g := byValue(g).(type) {
	case terms.L1:
		return &pb.Term{Kind: pb.Term_L1, L1: g.Lambda}
	case terms.ElasticNet:
		return &pb.Term{Kind: pb.Term_ELASTIC_NET, L1: g.L1, L2: g.L2}
	case terms.NonNegative:
		return &pb.Term{Kind: pb.Term_NON_NEGATIVE}
	case terms.Simplex:
		opaque.Simplex = true // A new kind would be refused by a host that is older.
	case terms.WeightedL1:
		if fits(len(g.Weights)) {
			return &pb.Term{Kind: pb.Term_WEIGHTED_L1, Weights: Put(c, g.Weights)}
		}
	case terms.Box:
		if fits(len(g.Lower) + len(g.Upper)) {
			return &pb.Term{Kind: pb.Term_BOX, Lower: Put(c, g.Lower), Upper: Put(c, g.Upper)}
		}
	case terms.GroupL2:
		if fits(members(g.Groups)) {
			m := &pb.Term{Kind: pb.Term_GROUP_L2, L1: g.Lambda}
			m.GroupSizes, m.GroupMembers = c.groups(g.Groups)
			return m
		}
	case terms.Penalty:
		if fits(penaltyEntries(g)) {
			opaque.Penalty = c.Penalty(g)
		}
	}
	return opaque
}

// byValue returns the term that g points to, if it is a pointer to one.
func byValue(g framework.Term) framework.Term {
	if p := reflect.ValueOf(g); p.Kind() == reflect.Pointer && !p.IsNil() {
		if value, ok := reflect.TypeAssert[framework.Term](p.Elem()); ok {
			return value
		}
	}
	return g
}

// Term decodes the term of a level of dim variables, or nil if it is opaque.
func (d *Decoder) Term(m *pb.Term, dim int) framework.Term {
	// A level that has shrunk may keep its longer arrays.
	each := func(what string, a *pb.Array, optional bool) []float64 {
		s := Get[float64](d, a)
		d.Check(len(s) >= dim || optional && a == nil, "the term has %d %s for %d variables", len(s), what, dim)
		return s
	}
	switch m.GetKind() {
	case pb.Term_OPAQUE:
		if m.GetSimplex() {
			return terms.Simplex{}
		}
		if m.GetPenalty() != nil {
			return d.Penalty(m.Penalty, dim)
		}
	case pb.Term_L1:
		return terms.L1{Lambda: m.L1}
	case pb.Term_ELASTIC_NET:
		return terms.ElasticNet{L1: m.L1, L2: m.L2}
	case pb.Term_NON_NEGATIVE:
		return terms.NonNegative{}
	case pb.Term_WEIGHTED_L1:
		return terms.WeightedL1{Weights: each("weights", m.Weights, false)}
	case pb.Term_BOX:
		return terms.Box{Lower: each("lower bounds", m.Lower, true), Upper: each("upper bounds", m.Upper, true)}
	case pb.Term_GROUP_L2:
		return terms.GroupL2{Lambda: m.L1, Groups: d.groups(m.GroupSizes, m.GroupMembers, dim)}
	default:
		d.Check(false, "the term is of kind %d, which this version of magma does not know", m.Kind)
	}
	return nil
}
