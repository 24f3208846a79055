// Classical algebraic multigrid keeps some of the variables, and gives each of the
// others the value that its own row of Q asks for (Ruge and Stueben, in Multigrid
// Methods, SIAM 1987). So the interpolation follows jumps and anisotropy. It
// assumes that a vector which is constant on the unknowns of one kind has little
// energy. The weights are the "extended+i" ones of De Sterck, Falgout, Nolting and
// Yang (Numer. Linear Algebra Appl. 15, 2008), with the reach extended only where needed.

package operators

import (
	"cmp"
	"context"
	"errors"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// Classical takes its coarse variables and its interpolation from the Graph, which
// must be the Hessian. In a system it treats each kind of unknown apart, and finds
// the kinds if the level does not declare them.
type Classical struct {
	Strength float64 `param:"strength" help:"the fraction of a variable's strongest coupling from which a coupling is strong (default 0.25)"`
}

// Uses implements framework.TransferOperator.
func (Classical) Uses() framework.Uses { return framework.Uses{Graph: true} }

// Build implements framework.TransferOperator.
func (c Classical) Build(ctx context.Context, s framework.Structure) (*framework.Transfer, error) {
	if err := checkStrength("the classical operator", c.Strength); err != nil {
		return nil, err
	}
	if s.Graph == nil {
		return nil, errors.New("the classical operator needs a problem with a sparse matrix of couplings")
	}
	if err := checkGraph(s); err != nil {
		return nil, err
	}
	kinds := s.Unknowns.Kinds
	if kinds == nil {
		kinds = findKinds(s.Graph)
	}
	strong := newStrength(s.Graph, kinds, cmp.Or(c.Strength, usualStrength))
	in := interpolation{strength: strong, coarse: make([]int32, s.Size)}
	var coarse framework.Unknowns
	role := split(strong)
	for _, i := range localOrder(s.Graph) {
		in.coarse[i] = notKept
		if role[i] == kept {
			in.coarse[i] = int32(len(coarse.Kinds))
			coarse.Kinds = append(coarse.Kinds, kinds[i])
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	in.pulls = gatherRows(s.Size, len(coarse.Kinds), in.findPulls)
	p := fromRows(s.Size, len(coarse.Kinds), in.fill)
	return transferOf(p, coarse)
}

// localOrder lists the variables so that neighbours are near one another, which makes
// the coarse matrix banded: in their own order if that does, or else breadth first.
func localOrder(q *linalg.Sparse) []int32 {
	// The order is kept unless over an eighth of the rows reach back over an eighth of the variables.
	const parts = 8
	farReaching := 0
	for i := range q.Cols {
		near, _ := q.Column(i)
		if len(near) > 0 && parts*(i-int(near[0])) > q.Cols {
			farReaching++
		}
	}
	if parts*farReaching > q.Cols {
		return breadthFirst(q)
	}
	return sequence(q.Cols)
}

type interpolation struct {
	*strength
	coarse []int32 // the number of each variable on the coarse level, or notKept
	// pulls has a column for each variable: its negative couplings to kept ones of its kind.
	pulls *linalg.Sparse
}

const notKept = -1

// mostWeights limits a row of P, and so the growth of the coarse matrices.
const mostWeights = 4

func (in *interpolation) findPulls(i int, r *row) {
	if in.coarse[i] != notKept {
		return
	}
	near, values := in.q.Column(i)
	for k, j := range near {
		if values[k] < 0 && in.coarse[j] != notKept && in.kinds[j] == in.kinds[i] {
			r.push(in.coarse[j], values[k])
		}
	}
}

// fill makes row i of P, by setting row i of Q times the fine vector to 0.
func (in *interpolation) fill(i int, r *row) {
	if in.coarse[i] != notKept {
		r.add(in.coarse[i], 1)
		return
	}
	in.chooseSources(i, r)
	own := 0.0
	near, values := in.q.Column(i)
	for k, j := range near {
		v := values[k]
		if in.kinds[j] != in.kinds[i] {
			continue
		}
		source := -1
		if in.coarse[j] != notKept {
			source = r.find(in.coarse[j])
		}
		switch {
		case source >= 0:
			r.weights[source] += v
		case in.dependsOn(int32(i), j, v):
			own += in.distribute(r, j, v)
		default: // A weak neighbour is taken to have the value of i.
			own += v
		}
	}
	if !(own > 0) {
		r.reset()
	}
	for k := range r.weights {
		r.weights[k] /= -own
	}
	r.keepLargest(mostWeights)
}

// chooseSources lists in r the kept variables that i depends on, and those of any
// neighbour it depends on that shares none of them.
func (in *interpolation) chooseSources(i int, r *row) {
	in.addSources(int32(i), r)
	direct := row{columns: r.columns}
	near, values := in.q.Column(i)
	for k, j := range near {
		if in.coarse[j] == notKept && in.dependsOn(int32(i), j, values[k]) && !in.hasSourceIn(j, &direct) {
			in.addSources(j, r)
		}
	}
}

func (in *interpolation) addSources(i int32, r *row) {
	sources, values := in.pulls.Column(int(i))
	for k, source := range sources {
		if -values[k] >= in.least[i] {
			r.add(source, 0)
		}
	}
}

func (in *interpolation) hasSourceIn(i int32, r *row) bool {
	sources, values := in.pulls.Column(int(i))
	for k, source := range sources {
		if -values[k] >= in.least[i] && r.find(source) >= 0 {
			return true
		}
	}
	return false
}

// distribute shares the coupling of a variable to j among itself and the sources in r,
// as j is coupled to them. It returns its own share.
func (in *interpolation) distribute(r *row, j int32, coupling float64) float64 {
	sources, values := in.pulls.Column(int(j))
	total := coupling
	for k, source := range sources {
		if r.find(source) >= 0 {
			total += values[k]
		}
	}
	share := coupling / total
	for k, source := range sources {
		place := r.find(source)
		if place >= 0 {
			r.weights[place] += share * values[k]
		}
	}
	return share * coupling
}
