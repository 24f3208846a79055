package wire

import (
	"slices"

	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/plugins/internal/pb"
)

// Penalty encodes p.
func (c Codec) Penalty(p terms.Penalty) *pb.Penalty {
	m := &pb.Penalty{
		L1: Put(c, p.L1), L2: Put(c, p.L2), Slope: Put(c, p.Slope), Center: Put(c, p.Center),
		Lower: Put(c, p.Lower), Upper: Put(c, p.Upper), GroupWeights: Put(c, p.GroupWeights),
	}
	m.GroupSizes, m.GroupMembers = c.groups(p.Groups)
	return m
}

// Penalty decodes one on dim variables. It is 0 after a fault.
func (d *Decoder) Penalty(m *pb.Penalty, dim int) terms.Penalty {
	d.Check(m != nil, "it has no penalty")
	// A level that has shrunk may keep its longer arrays.
	each := func(what string, a *pb.Array, count int) terms.Each {
		s := Get[float64](d, a)
		d.Check(len(s) <= 1 || len(s) >= count, "the term's %s has %d entries, where it needs 1 or %d", what, len(s), count)
		return s
	}
	p := terms.Penalty{
		L1: each("l1", m.GetL1(), dim), L2: each("l2", m.GetL2(), dim),
		Slope: each("slope", m.GetSlope(), dim), Center: each("center", m.GetCenter(), dim),
		Lower: each("lower bound", m.GetLower(), dim), Upper: each("upper bound", m.GetUpper(), dim),
		Groups: d.groups(m.GetGroupSizes(), m.GetGroupMembers(), dim),
	}
	p.GroupWeights = each("weight of groups", m.GetGroupWeights(), len(p.Groups))
	if d.Err != nil {
		return terms.Penalty{}
	}
	return p
}

// penaltyEntries returns the numbers that p holds.
func penaltyEntries(p terms.Penalty) int {
	return len(p.L1) + len(p.L2) + len(p.Slope) + len(p.Center) + len(p.Lower) + len(p.Upper) + members(p.Groups)
}

func members(groups [][]int) (count int) {
	for _, group := range groups {
		count += len(group)
	}
	return count
}

func (c Codec) groups(groups [][]int) (sizes, members *pb.Array) {
	var lengths []int
	for _, group := range groups {
		lengths = append(lengths, len(group))
	}
	return Put(c, lengths), Put(c, slices.Concat(groups...))
}

func (d *Decoder) groups(sizeArray, memberArray *pb.Array, dim int) (groups [][]int) {
	sizes, members := Get[int](d, sizeArray), Get[int](d, memberArray)
	if k := slices.IndexFunc(members, func(i int) bool { return i < 0 || i >= dim }); k >= 0 {
		d.Check(false, "index %d in a group is out of range for %d variables", members[k], dim)
	}
	for _, n := range sizes {
		if !d.Check(n >= 0 && n <= len(members), "the groups' sizes exceed their members") {
			return nil
		}
		groups, members = append(groups, members[:n:n]), members[n:]
	}
	return groups
}
