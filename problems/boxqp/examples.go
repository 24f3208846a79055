package boxqp

import (
	"fmt"
	"math"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels/qp"
	"github.com/magma-opt/magma/problems/internal/footprint"
)

// maxExample is the most points of an example, which then needs some 30 GB.
const maxExample = 1 << 26

// Example returns a standard problem on the rows x cols interior points of a
// rectangle, on whose boundary the solution is 0:
//
//   - "torsion", the elastic-plastic torsion of a square bar, from COPS;
//   - "obstacle", a membrane between two obstacles, CUTEst's OBSTCLBL;
//   - "bearing", the pressure in a journal bearing, CUTEst's JNLBRNG1.
func Example(name string, rows, cols int) (*Level, error) {
	if rows < 1 || cols < 1 || rows > maxExample/cols {
		return nil, fmt.Errorf("the grid is %d x %d; an example has from 1 to %d points", rows, cols, maxExample)
	}
	if err := footprint.BoxQPExample(rows, cols); err != nil {
		return nil, err
	}
	m := newMembrane(rows, cols)
	switch name {
	case "torsion":
		m.torsion()
	case "obstacle":
		m.obstacle()
	case "bearing":
		m.bearing()
	default:
		return nil, fmt.Errorf("there is no example %q (there are: torsion, obstacle, bearing)", name)
	}
	return m.level(), nil
}

// membrane is half the weighted sum of squared differences along the edges of a
// grid, less a load. Points are numbered from 1; 0 and one past the last are the boundary.
type membrane struct {
	rows, cols int
	hi, hj     float64 // the spacings on the unit square
	// down weighs the edge from (i, j) to (i+1, j), and across that to (i, j+1).
	down, across func(i, j int) float64
	point        func(i, j int) (load, lower, upper float64)
}

func newMembrane(rows, cols int) *membrane {
	return &membrane{rows: rows, cols: cols, hi: 1 / float64(rows+1), hj: 1 / float64(cols+1)}
}

func (m *membrane) torsion() {
	m.down = func(_, _ int) float64 { return m.hj / m.hi }
	m.across = func(_, _ int) float64 { return m.hi / m.hj }
	m.point = func(i, j int) (load, lower, upper float64) {
		distance := min(float64(min(i, m.rows+1-i))*m.hi, float64(min(j, m.cols+1-j))*m.hj)
		return 5 * m.hi * m.hj, -distance, distance
	}
}

func (m *membrane) obstacle() {
	halvedAtEnds := func(weight float64, edge, last int) float64 {
		if edge == 0 || edge == last {
			return weight / 2
		}
		return weight
	}
	m.down = func(i, _ int) float64 { return halvedAtEnds(m.hj/m.hi, i, m.rows) }
	m.across = func(_, j int) float64 { return halvedAtEnds(m.hi/m.hj, j, m.cols) }
	m.point = func(i, j int) (load, lower, upper float64) {
		s := math.Sin(9.2*float64(i)*m.hi) * math.Sin(9.3*float64(j)*m.hj)
		return m.hi * m.hj, s * s * s, s*s + 0.02
	}
}

func (m *membrane) bearing() {
	const eccentricity = 0.1
	a, b := 2*math.Pi*m.hi, 20*m.hj
	w := make([]float64, m.rows+2)
	for i := range w {
		w[i] = math.Pow(1+eccentricity*math.Cos(float64(i)*a), 3)
	}
	m.down = func(i, _ int) float64 { return b / a * (w[i] + w[i+1]) / 2 }
	m.across = func(i, _ int) float64 { return a / b * (w[i-1] + 4*w[i] + w[i+1]) / 6 }
	m.point = func(i, _ int) (load, lower, upper float64) {
		return eccentricity * a * b * math.Sin(float64(i)*a), 0, math.Inf(1)
	}
}

func (m *membrane) level() *Level {
	n := m.rows * m.cols
	q := &linalg.Sparse{Rows: n, Cols: n, Ptr: make([]int, n+1), Index: make([]int32, 0, 5*n), Value: make([]float64, 0, 5*n)}
	c, box := make([]float64, n), terms.Box{Lower: make([]float64, n), Upper: make([]float64, n)}
	add := func(inside bool, k int, v float64) {
		if inside {
			q.Index, q.Value = append(q.Index, int32(k)), append(q.Value, v)
		}
	}
	for i := 1; i <= m.rows; i++ {
		for j := 1; j <= m.cols; j++ {
			k := (i-1)*m.cols + j - 1
			up, left, right, down := m.down(i-1, j), m.across(i, j-1), m.across(i, j), m.down(i, j)
			add(i > 1, k-m.cols, -up)
			add(j > 1, k-1, -left)
			add(true, k, up+left+right+down)
			add(j < m.cols, k+1, -right)
			add(i < m.rows, k+m.cols, -down)
			q.Ptr[k+1] = len(q.Index)
			load, lower, upper := m.point(i, j)
			c[k], box.Lower[k], box.Upper[k] = -load, lower, upper
		}
	}
	return newLevel(qp.New(q, c, box, []int{m.rows, m.cols}))
}
