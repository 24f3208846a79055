package wire

import (
	"math"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/plugins/internal/pb"
)

// PutUses encodes u.
func PutUses(u framework.Uses) *pb.Uses {
	return &pb.Uses{Graph: u.Graph, Sketch: u.Sketch, Scores: u.Scores}
}

// GetUses decodes u.
func GetUses(u *pb.Uses) framework.Uses {
	return framework.Uses{Graph: u.GetGraph(), Sketch: u.GetSketch(), Scores: u.GetScores()}
}

// Structure encodes s, without the matrices that uses does not name.
func (c Codec) Structure(s framework.Structure, uses framework.Uses) *pb.Structure {
	m := &pb.Structure{Size: int64(s.Size), Grid: putGrid(s.Grid), Scores: Put(c, s.Scores), Target: int64(s.Target), Slow: s.Slow}
	if uses.Graph {
		m.Graph, m.Unknowns = c.sparse(s.Graph), c.unknowns(s.Unknowns)
	}
	if uses.Sketch {
		m.Sketch = c.dense(s.Sketch)
	}
	return m
}

// Structure decodes m. It checks sizes, and leaves the graph's indices to CheckGraph.
func (d *Decoder) Structure(m *pb.Structure) framework.Structure {
	s := framework.Structure{
		Size: d.Count("the structure's size", m.GetSize()), Grid: d.grid(m.GetGrid()), Graph: d.sparse(m.GetGraph()),
		Scores: Get[float64](d, m.GetScores()), Target: d.Count("the structure's target", m.GetTarget()), Slow: m.GetSlow(),
	}
	points := 1
	for _, n := range s.Grid {
		points = min(points*n, math.MaxInt32)
	}
	d.Check(s.Grid == nil || points == s.Size, "the grid %v does not have %d points", s.Grid, s.Size)
	d.Check(s.Scores == nil || len(s.Scores) == s.Size, "there are %d scores for %d variables", len(s.Scores), s.Size)
	if g := s.Graph; g != nil {
		d.Check(g.Rows == s.Size && g.Cols == s.Size, "the graph is %d x %d for %d variables", g.Rows, g.Cols, s.Size)
	}
	if k := m.GetSketch(); k != nil {
		d.Check(k.Cols == int64(s.Size), "the sketch is %d x %d, for %d variables", k.Rows, k.Cols, s.Size)
		s.Sketch = d.dense("the sketch", k)
	}
	s.Unknowns = d.unknowns(m.GetUnknowns())
	if d.Err == nil {
		d.Err = s.Unknowns.Validate(s.Size)
	}
	return s
}

// Room is a framework.Structure's Room on the heap of c.
func (c Codec) Room(cols, entries int) (ptr []int, index []int32, value []float64) {
	return zeros[int](c, cols+1), zeros[int32](c, entries), zeros[float64](c, entries)
}

func zeros[T number](c Codec, n int) []T {
	if n*sizeOf[T]() > small {
		if room := c.Heap.Zeros(n * sizeOf[T]()); room != nil {
			return Numbers[T](room)
		}
	}
	return make([]T, n)
}

// CheckGraph checks every index of a graph, which may be nil.
func (d *Decoder) CheckGraph(graph *linalg.Sparse) {
	if graph != nil && d.Err == nil {
		err := graph.Validate()
		d.Check(err == nil, "the graph is malformed: %w", err)
	}
}

// Transfer encodes t, however malformed.
func (c Codec) Transfer(t *framework.Transfer) *pb.Transfer {
	if t == nil {
		return nil
	}
	return &pb.Transfer{P: c.sparse(t.P), Sigma: t.Sigma, Grid: putGrid(t.Grid), Unknowns: c.unknowns(t.Unknowns)}
}

// Transfer decodes m. Its Validate method does the checking.
func (d *Decoder) Transfer(m *pb.Transfer) *framework.Transfer {
	return &framework.Transfer{P: d.sparse(m.GetP()), Sigma: m.GetSigma(), Grid: d.grid(m.GetGrid()), Unknowns: d.unknowns(m.GetUnknowns())}
}

func (c Codec) unknowns(u framework.Unknowns) *pb.Unknowns {
	if u.Kinds == nil && u.NearNull == nil {
		return nil
	}
	return &pb.Unknowns{Kinds: Put(c, u.Kinds), NearNull: c.dense(u.NearNull)}
}

func (d *Decoder) unknowns(m *pb.Unknowns) framework.Unknowns {
	return framework.Unknowns{Kinds: Get[int32](d, m.GetKinds()), NearNull: d.dense("the matrix of near-null vectors", m.GetNearNull())}
}

func (c Codec) dense(a *linalg.Dense) *pb.Dense {
	if a == nil {
		return nil
	}
	rows, cols := a.Dims()
	data, order := a.Raw()
	return &pb.Dense{Rows: int64(rows), Cols: int64(cols), Value: Put(c, data), ByRow: order == linalg.RowMajor}
}

func (d *Decoder) dense(what string, m *pb.Dense) *linalg.Dense {
	if m == nil {
		return nil
	}
	rows, cols := d.Count("the height of "+what, m.Rows), d.Count("the width of "+what, m.Cols)
	data, order := Get[float64](d, m.Value), linalg.ColMajor
	if m.ByRow {
		order = linalg.RowMajor
	}
	d.Check(len(data) == rows*cols, "%s is %d x %d with %d entries", what, rows, cols, len(data))
	if d.Err != nil {
		return nil
	}
	return linalg.NewDense(rows, cols, data, order)
}

func (c Codec) sparse(a *linalg.Sparse) *pb.Sparse {
	if a == nil {
		return nil
	}
	return &pb.Sparse{Rows: int64(a.Rows), Cols: int64(a.Cols), Ptr: Put(c, a.Ptr), Index: Put(c, a.Index), Value: Put(c, a.Value)}
}

func (d *Decoder) sparse(m *pb.Sparse) *linalg.Sparse {
	if m == nil {
		return nil
	}
	return &linalg.Sparse{
		Rows: d.Count("a matrix's height", m.Rows), Cols: d.Count("a matrix's width", m.Cols),
		Ptr: Get[int](d, m.Ptr), Index: Get[int32](d, m.Index), Value: Get[float64](d, m.Value),
	}
}

func putGrid(grid []int) (sizes []int64) {
	for _, n := range grid {
		sizes = append(sizes, int64(n))
	}
	return sizes
}

func (d *Decoder) grid(sizes []int64) (grid []int) {
	for _, n := range sizes {
		grid = append(grid, d.Count("a grid's size", n))
	}
	return grid
}
