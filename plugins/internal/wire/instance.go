package wire

import (
	"cmp"
	"strings"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/problems"
)

// PutDetails encodes details.
func PutDetails(details []problems.Detail) (list []*pb.Detail) {
	for _, d := range details {
		list = append(list, &pb.Detail{Name: Text(d.Name), Value: d.Value, Text: Text(d.Text)})
	}
	return list
}

// GetDetails decodes list.
func GetDetails(list []*pb.Detail) (details []problems.Detail) {
	for _, d := range list {
		details = append(details, problems.Detail{Name: d.Name, Value: d.Value, Text: d.Text})
	}
	return details
}

// Instance encodes all of i but its level.
func (c Codec) Instance(i *problems.Instance) *pb.Instance {
	m := &pb.Instance{
		Size: int64(i.Layout.Size), Scale: Put(c, i.Layout.Scale), Details: PutDetails(i.Details),
		Extend: i.Extend != nil, Finish: i.Finish != nil, Stages: int64(i.Stages), Ahead: i.Ahead != nil,
	}
	for _, name := range i.Layout.Names {
		m.Names = append(append(m.Names, strings.ReplaceAll(name, "\x00", "\uFFFD")...), 0)
	}
	return m
}

// Instance decodes the plain data of m, whose level has dim variables.
func (d *Decoder) Instance(m *pb.Instance, dim int) *problems.Instance {
	l := problems.Layout{Size: d.Count("the answer's size", m.GetSize()), Scale: Get[float64](d, m.GetScale())}
	if len(m.GetNames()) > 0 {
		l.Names = strings.Split(strings.TrimSuffix(string(m.Names), "\x00"), "\x00")
	}
	size := cmp.Or(l.Size, dim)
	d.Check(size <= dim, "the answer has %d entries and the level %d variables", size, dim)
	d.Check(l.Scale == nil || len(l.Scale) == size, "there are %d scales for an answer of %d entries", len(l.Scale), size)
	d.Check(l.Names == nil || len(l.Names) == size, "there are %d names for an answer of %d entries", len(l.Names), size)
	return &problems.Instance{Layout: l, Details: GetDetails(m.GetDetails()), Stages: d.Count("the number of stages", m.GetStages())}
}

// PutSolved encodes the answers to some stages.
func PutSolved(solved []problems.Solved) (list []*pb.Solved) {
	for _, s := range solved {
		list = append(list, &pb.Solved{
			Index: s.Index, Value: s.Value, Objective: s.Objective, Stage: PutDetails(s.Stage), Final: PutDetails(s.Final),
			Certificate: &pb.Certificate{Kind: Text(s.Certificate.Kind), Value: s.Certificate.Value},
		})
	}
	return list
}

// Solved decodes the answers to some stages of a level with dim variables.
func (d *Decoder) Solved(list []*pb.Solved, dim int) (solved []problems.Solved) {
	for _, m := range list {
		inOrder, last := len(m.Index) == len(m.Value), int32(-1)
		for _, j := range m.Index {
			inOrder, last = inOrder && j > last, j
		}
		d.Check(inOrder && int(last) < dim, "a solved stage needs a value for each index, ascending and under %d", dim)
		c := framework.Certificate{Kind: m.Certificate.GetKind(), Value: m.Certificate.GetValue()}
		solved = append(solved, problems.Solved{
			Index: m.Index, Value: m.Value, Stage: GetDetails(m.Stage), Final: GetDetails(m.Final),
			Assessment: framework.Assessment{Objective: m.Objective, Certificate: c},
		})
	}
	return solved
}

// PutRecipes encodes recipes.
func PutRecipes(recipes []problems.Recipe) (list []*pb.Recipe) {
	for _, r := range recipes {
		list = append(list, &pb.Recipe{Model: r.Model, Operator: r.Operator, Smoother: r.Smoother, Solver: r.Solver})
	}
	return list
}

// GetRecipes decodes list.
func GetRecipes(list []*pb.Recipe) (recipes []problems.Recipe) {
	for _, r := range list {
		recipes = append(recipes, problems.Recipe{Model: r.Model, Operator: r.Operator, Smoother: r.Smoother, Solver: r.Solver})
	}
	return recipes
}
