package boxqp_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/boxqp"
)

type smallCase struct {
	q    linalg.Matrix
	c    []float64
	opts boxqp.Options
}

var q0 = square(2, 1, 1, 2)

func TestKnownAnswers(t *testing.T) {
	for name, c := range map[string]struct {
		smallCase
		x         []float64 // nil if it is not unique
		objective float64
	}{
		"fixed variable":    {smallCase{q0, vec(-3, -3), boxqp.Options{Lower: vec(2, 0), Upper: vec(2, 10)}}, vec(2, 0.5), -2.25},
		"one-sided":         {smallCase{q0, vec(-3, 3), boxqp.Options{Lower: vec(0, 0)}}, vec(1.5, 0), -2.25},
		"infinite bounds":   {smallCase{q0, vec(-3, 3), boxqp.Options{Lower: vec(-inf, 0), Upper: vec(inf, inf)}}, vec(1.5, 0), -2.25},
		"no bounds":         {smallCase{q0, vec(-3, -3), boxqp.Options{}}, vec(1, 1), -3},
		"optimal at once":   {smallCase{q0, vec(0, 0), boxqp.Options{}}, vec(0, 0), 0},
		"upper triangle":    {smallCase{square(2, 1, 0, 2), vec(-3, -3), boxqp.Options{Triangle: "upper"}}, vec(1, 1), -3},
		"lower triangle":    {smallCase{square(2, 0, 1, 2), vec(-3, -3), boxqp.Options{Triangle: "lower"}}, vec(1, 1), -3},
		"rounded symmetry":  {smallCase{square(2, 1+1e-15, 1, 2), vec(-3, -3), boxqp.Options{}}, vec(1, 1), -3},
		"8-bit matrix":      {smallCase{linalg.NewBytes(2, 2, []uint8{2, 1, 1, 2}, linalg.RowMajor, nil), vec(-3, -3), boxqp.Options{}}, vec(1, 1), -3},
		"singular":          {smallCase{square(1, 1, 1, 1), vec(-1, -1), boxqp.Options{}}, nil, -0.5},
		"singular, stopped": {smallCase{square(1, 1, 1, 1), vec(1, -1), within(2, 1000)}, vec(-1000, 1000), -2000},
		"zero row":          {smallCase{square(1, 0, 0, 0), vec(-1, 1), within(2, 3)}, vec(1, -3), -3.5},
		"concave but fixed": {smallCase{square(-1, 1, 1, 1), vec(0, 0), boxqp.Options{Lower: vec(1, -5), Upper: vec(1, 5)}}, vec(1, -1), -1},
		"tiny scale":        {smallCase{square(2e-100, 1e-100, 1e-100, 2e-100), vec(-3e-100, -3e-100), boxqp.Options{}}, vec(1, 1), 0},
	} {
		t.Run(name, func(t *testing.T) {
			l := must(boxqp.New(c.q, c.c, c.opts))
			r := certified(t, l, method())
			if math.Abs(r.Objective-c.objective) > 1e-9 || c.x != nil && !floats.EqualApprox(r.X, c.x, 1e-7) {
				t.Errorf("got %v at %v, want %v at %v", r.Objective, r.X, c.objective, c.x)
			}
		})
	}
}

func TestRefusals(t *testing.T) {
	zero := vec(0, 0)
	for want, c := range map[string]smallCase{
		"has 0 in row 2, column 1 and 1 in row 1, column 2": {square(2, 1, 0, 2), zero, boxqp.Options{}},
		"--triangle upper":       {square(2, 0, 1, 2), zero, boxqp.Options{}},
		"upper or lower":         {q0, zero, boxqp.Options{Triangle: "top"}},
		"NaN in row 1, column 2": {square(2, math.NaN(), 1, 2), zero, boxqp.Options{}},
		"entry 2 of c is NaN":    {q0, vec(0, math.NaN()), boxqp.Options{}},
		"c has 1 entries":        {q0, vec(0), boxqp.Options{}},
		"must be square":         {linalg.NewDense(2, 3, nil, linalg.RowMajor), zero, boxqp.Options{}},
		"variable 2 (counting from 1) has its lower bound 3 above": {q0, zero, boxqp.Options{Lower: vec(0, 3), Upper: vec(1, 1)}},
		"variable 1 (counting from 1) has the bounds NaN":          {q0, zero, boxqp.Options{Lower: vec(math.NaN(), 0)}},
		"which no number meets":                                    {q0, zero, boxqp.Options{Lower: vec(0, inf)}},
		"3 upper bounds":                                           {q0, zero, boxqp.Options{Upper: vec(1, 1, 1)}},
		"nodes of 3 unknowns":                                      {q0, zero, boxqp.Options{Unknowns: 3}},
		"near-null vectors are 1 x 1":                              {q0, zero, boxqp.Options{NearNull: square(1)}},
		"entry 2 of near-null vector 1 is NaN":                     {q0, zero, boxqp.Options{NearNull: square(1, 0, math.NaN(), 1)}},
		"grid has 6 points":                                        {q0, zero, boxqp.Options{Grid: []int{2, 3}}},
	} {
		if _, err := boxqp.New(c.q, c.c, c.opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// lowered returns the Laplacian of a 28 x 28 x 28 grid, which is too costly to
// factor, less a multiple of the identity.
func lowered(shift float64) smallCase {
	q := laplacian([]int{28, 28, 28}, 1)
	for j := range q.Cols {
		rows, values := q.Column(j)
		values[slices.Index(rows, int32(j))] -= shift
	}
	return smallCase{q, make([]float64, q.Cols), within(q.Cols, 1)}
}

func TestDefectsAreNamed(t *testing.T) {
	free := laplacian([]int{30, 30}, 0)
	for want, cases := range map[framework.Status][]smallCase{
		framework.NonConvex: {
			{square(1, 2, 2, 1), vec(0, 0), within(2, 1)},
			{square(-1), vec(0), within(1, 1)},
			{square(0, 1, 1, 0), vec(0, 0), within(2, 1)},
			{square(1, -0.6, -0.6, -0.6, 1, -0.6, -0.6, -0.6, 1), vec(0, 0, 0), within(3, 1)},
			lowered(0.2),
		},
		framework.Unbounded: {
			{square(0), vec(-1), boxqp.Options{Lower: vec(0)}},
			{square(1, 1, 1, 1), vec(1, -1), boxqp.Options{}},
			{square(1, -1, 0, -1, 1, 0, 0, 0, 1), vec(-1, 0, 5), boxqp.Options{Lower: vec(0, 0, -1)}},
			{free, linalg.Filled(900, -1), boxqp.Options{Lower: make([]float64, 900)}},
			{free, linalg.Filled(900, 1), boxqp.Options{Grid: []int{30, 30}}},
		},
	} {
		for k, c := range cases {
			l := must(boxqp.New(c.q, c.c, c.opts))
			if r := solve(t, l, method()); r.Status != want || r.Iterations > 1 {
				t.Errorf("case %d: %s after %d iterations, want %s at once", k, r.Status, r.Iterations, want)
			}
		}
	}
}

func TestIdentityHasNothingToCoarsen(t *testing.T) {
	for _, n := range []int{1, 2, 3, 100_000} {
		var q triplets
		for i := range n {
			q.add(i, i, 1)
		}
		c := normal(rand.New(rand.NewPCG(1, 2)), n)
		l := must(boxqp.New(q.matrix(n), c, within(n, 1)))
		r := certified(t, l, method())
		for i, v := range r.X {
			if v != max(-1, min(1, -c[i])) || len(r.Levels) > 1 {
				t.Fatalf("size %d: x[%d] is %v for c = %v, on %d levels", n, i, v, c[i], len(r.Levels))
			}
		}
	}
}

func TestAPointOutsideTheBoxIsNotCertified(t *testing.T) {
	l := must(boxqp.New(q0, vec(-3, -3), within(2, 0.5)))
	if a, err := l.Certify(vec(1, 1)); err != nil || a.Certificate.Value != inf {
		t.Errorf("got %+v (%v)", a, err)
	}
}
