package smoothers

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// APCG is accelerated proximal block coordinate descent (Lin, Lu and Xiao, SIAM
// J. Optim. 25, 2015), for a framework.Regression whose term is an l1 norm or an
// elastic net. It keeps its point as theta^2 u + z, along with the residuals of u
// and z, so a step reads one block of columns and touches no other variable. With
// N blocks, a step on a random block i is
//
//	h = prox(z_i - s grad_i f(theta^2 u + z)) - z_i,   s = 1/(N theta L_i)
//	z_i += h,   u_i -= (1 - N theta)/theta^2 h
//
// and theta falls from 1/N as in FISTA. The error variables, if any, are one
// block. Each L_i is found by backtracking, which takes no extra product. An
// iteration is N steps. The point is an average that forgets its start only as
// 1/k^2, so the momentum restarts at doubling intervals, and whenever F rises.
type APCG struct {
	BlockSize int `param:"block" help:"columns in a block (default: 16, or more if the matrix is sparse or large)"`
}

// Start implements framework.Method.
func (m APCG) Start(_ context.Context, l framework.Level, x []float64, env framework.Env) (framework.Iterator, error) {
	data, err := newSquaresData(l)
	if err != nil {
		return nil, err
	}
	if m.BlockSize < 0 {
		return nil, fmt.Errorf("block is %d; it must be positive", m.BlockSize)
	}
	if m.BlockSize == 0 {
		m.BlockSize = data.blockWidth()
	}
	blocks, err := data.splitColumns(l.Term(), len(x), m.BlockSize)
	if err != nil {
		return nil, err
	}
	c := &apcg{
		squaresData: data,
		rng:         rand.New(rand.NewPCG(env.Seed, apcgStream)),
		term:        l.Term(),
		blocks:      blocks,
		period:      firstPeriod,
		z:           make([]float64, len(x)),
		u:           make([]float64, len(x)),
		grad:        make([]float64, len(x)),
		h:           make([]float64, len(x)),
		rz:          make([]float64, data.rows),
		ru:          make([]float64, data.rows),
		r:           make([]float64, data.rows),
	}
	c.restart(x)
	return c, nil
}

// firstPeriod is the number of iterations before the first scheduled restart.
const firstPeriod = 8

// splitColumns cuts n variables into blocks of columns, and one for the error variables.
func (d squaresData) splitColumns(term framework.Term, n, width int) (blocks []apcgBlock, err error) {
	for from := 0; from < n; {
		block := apcgBlock{View: identityView{}, from: from, to: n}
		if from < d.cols {
			block.to = from + min(width, d.cols-from)
			block.View = linalg.Slice(d.a, 0, d.rows, from, block.to)
		}
		switch g := term.(type) {
		case terms.L1, terms.ElasticNet:
			block.term = g
		case terms.WeightedL1:
			block.term = terms.WeightedL1{Weights: g.Weights[from:block.to]}
		default:
			return nil, fmt.Errorf("apcg needs a term that splits by variable (L1, WeightedL1 or ElasticNet), and this one is a %T", g)
		}
		blocks = append(blocks, block)
		from = block.to
	}
	return blocks, nil
}

// blockWidth returns the default number of columns in a block.
func (d squaresData) blockWidth() int {
	// A step passes a few times over the residuals, whatever the block. With this many
	// entries for each row, the products outweigh that.
	const entriesARow = 16
	forWork := entriesARow * float64(d.rows) * float64(d.cols) / float64(max(1, d.a.Entries()))

	// Where A is stored by rows, each view lists a piece of every row. That limits the
	// number of blocks, though never to under this many.
	const mostPieces, alwaysAllowed = 1 << 20, 32
	mostBlocks := max(alwaysAllowed, mostPieces/d.rows)
	forMemory := (d.cols + mostBlocks - 1) / mostBlocks

	return max(int(math.Ceil(forWork)), forMemory)
}

type apcgBlock struct {
	linalg.View
	from, to  int
	term      framework.Term
	curvature float64 // L_i; 0 until it is known
}

// identityView is the columns of the error variables.
type identityView struct{}

func (identityView) MulVec(dst, x []float64)      { copy(dst, x) }
func (identityView) MulTransVec(dst, v []float64) { copy(dst, v) }

type apcg struct {
	squaresData
	rng    *rand.Rand
	term   framework.Term
	blocks []apcgBlock

	age, period      int // iterations since the last restart, and the most allowed
	theta, objective float64
	z, u, rz, ru     []float64 // rz is the residual of z, and ru the product with u
	grad, h, r       []float64
}

func (c *apcg) restart(x []float64) {
	copy(c.z, x)
	c.residual(c.rz, x)
	clear(c.u)
	clear(c.ru)
	c.age = 0
	c.theta = 1 / float64(len(c.blocks))
	c.objective = c.objectiveAt(x, c.rz)
}

// objectiveAt returns F at x, given the residual there.
func (c *apcg) objectiveAt(x, r []float64) float64 { return linalg.Dot(r, r)/2 + c.term.Value(x) }

func (c *apcg) Advance(ctx context.Context, x []float64, r framework.Request) (done framework.Progress, err error) {
	const rounding = 1e-14 // A smaller relative rise of F is none.
	for ; done.Iterations < epochs(r) && ctx.Err() == nil; done.Iterations++ {
		before := c.objective
		c.iterate(x)
		c.age++
		isDue := c.age == c.period
		hasRisen := c.objective > before*(1+rounding)
		if isDue {
			c.period *= 2
		}
		if !isDue && !hasRisen {
			continue
		}
		if c.objectiveAt(c.z, c.rz) <= c.objective {
			copy(x, c.z) // Unlike the average, it has exact zeros.
		}
		c.restart(x)
	}
	return done, nil
}

// iterate takes as many steps as there are blocks, and sets x and the objective.
func (c *apcg) iterate(x []float64) {
	weight := 0.0
	for range c.blocks {
		weight = c.theta * c.theta
		chosen := c.rng.IntN(len(c.blocks))
		c.step(&c.blocks[chosen], weight)
		c.theta = (math.Sqrt(weight*weight+4*weight) - weight) / 2
	}
	floats.AddScaledTo(x, c.z, weight, c.u)
	floats.AddScaledTo(c.r, c.rz, weight, c.ru)
	c.objective = c.objectiveAt(x, c.r)
}

// step moves one block. The weight is theta^2.
func (c *apcg) step(b *apcgBlock, weight float64) {
	z, u, h := c.z[b.from:b.to], c.u[b.from:b.to], c.h[b.from:b.to]
	floats.AddScaledTo(c.r, c.rz, weight, c.ru)
	b.MulTransVec(c.grad[b.from:b.to], c.r)
	if b.curvature == 0 {
		// The probe must not be the gradient, which may be 0 while z is not.
		b.curvature = curvatureOf(b, c.rng, h, c.r, 1)
	}
	if b.curvature == 0 {
		clear(z) // Columns of zeros are left to the penalty.
		return
	}
	share := float64(len(c.blocks)) * c.theta
	moves := c.backtrack(b, share)
	if !moves {
		return
	}
	lag := (share - 1) / weight
	linalg.Axpy(z, 1, h)
	linalg.Axpy(u, lag, h)
	linalg.Axpy(c.rz, 1, c.r)
	linalg.Axpy(c.ru, lag, c.r)
}

// backtrack sets the block's part of c.h to its move, and c.r to the product with that. It
// raises L_i until that covers the curvature along the move. The share is N theta.
func (c *apcg) backtrack(b *apcgBlock, share float64) (moves bool) {
	const (
		rounding = 1e-9 // A smaller relative excess of curvature is none.
		headroom = 1.1  // spares a retry for each slight further rise
	)
	z, grad, h := c.z[b.from:b.to], c.grad[b.from:b.to], c.h[b.from:b.to]
	for {
		length := 1 / (share * b.curvature)
		floats.AddScaledTo(h, z, -length, grad)
		b.term.Prox(h, h, length)
		floats.Sub(h, z)
		if !slices.ContainsFunc(h, func(v float64) bool { return v != 0 }) {
			return false
		}
		b.MulVec(c.r, h)
		seen := linalg.Dot(c.r, c.r) / linalg.Dot(h, h)
		if !linalg.IsFinite(seen) || !(seen > b.curvature*(1+rounding)) {
			return true
		}
		b.curvature = headroom * seen
	}
}
