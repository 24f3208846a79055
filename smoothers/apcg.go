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
	c := &apcg{
		squaresData: data, rng: rand.New(rand.NewPCG(env.Seed, 1)), term: l.Term(), period: 8,
		z: make([]float64, len(x)), u: make([]float64, len(x)), grad: make([]float64, len(x)), h: make([]float64, len(x)),
		rz: make([]float64, data.rows), ru: make([]float64, data.rows), r: make([]float64, data.rows),
	}
	for from := 0; from < len(x); {
		block := apcgBlock{View: identityView{}, from: from, to: len(x)}
		if from < data.cols {
			block.to = from + min(m.BlockSize, data.cols-from)
			block.View = linalg.Slice(data.a, 0, data.rows, from, block.to)
		}
		switch g := c.term.(type) {
		case terms.L1, terms.ElasticNet:
			block.term = g
		case terms.WeightedL1:
			block.term = terms.WeightedL1{Weights: g.Weights[from:block.to]}
		default:
			return nil, fmt.Errorf("apcg needs a term that splits by variable (L1, WeightedL1 or ElasticNet), and this one is a %T", g)
		}
		c.blocks, from = append(c.blocks, block), block.to
	}
	c.restart(x)
	return c, nil
}

// blockWidth makes the products with a block outweigh the work on the residuals,
// which is a few passes over the rows whatever the block. It also keeps the views
// small: where A is stored by rows, each lists a piece of every row.
func (d squaresData) blockWidth() int {
	work := 16 * float64(d.rows) * float64(d.cols) / float64(max(1, d.a.Entries()))
	blocks := max(32, (1<<20)/d.rows)
	return max(int(math.Ceil(work)), (d.cols+blocks-1)/blocks)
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
	clear(c.u)
	c.age = 0
	clear(c.ru)
	c.residual(c.rz, x)
	c.theta, c.objective = 1/float64(len(c.blocks)), c.objectiveAt(x, c.rz)
}

// objectiveAt returns F at x, given the residual there.
func (c *apcg) objectiveAt(x, r []float64) float64 { return linalg.Dot(r, r)/2 + c.term.Value(x) }

func (c *apcg) Advance(ctx context.Context, x []float64, r framework.Request) (done framework.Progress, err error) {
	for ; done.Iterations < epochs(r) && ctx.Err() == nil; done.Iterations++ {
		weight := 0.0
		for range c.blocks {
			weight = c.theta * c.theta
			c.step(&c.blocks[c.rng.IntN(len(c.blocks))], weight)
			c.theta = (math.Sqrt(weight*weight+4*weight) - weight) / 2
		}
		floats.AddScaledTo(x, c.z, weight, c.u)
		floats.AddScaledTo(c.r, c.rz, weight, c.ru)
		before := c.objective
		c.objective = c.objectiveAt(x, c.r)
		if c.age++; c.age == c.period {
			c.period *= 2
		} else if !(c.objective > before*(1+1e-14)) {
			continue
		}
		if c.objectiveAt(c.z, c.rz) <= c.objective {
			copy(x, c.z) // Unlike the average, it has exact zeros.
		}
		c.restart(x)
	}
	return done, nil
}

// step moves one block. The weight is theta^2.
func (c *apcg) step(b *apcgBlock, weight float64) {
	z, grad, h := c.z[b.from:b.to], c.grad[b.from:b.to], c.h[b.from:b.to]
	b.MulTransVec(grad, floats.AddScaledTo(c.r, c.rz, weight, c.ru))
	if b.curvature == 0 {
		// The probe must not be the gradient, which may be 0 while z is not.
		if b.curvature = curvatureOf(b, c.rng, h, c.r, 1); b.curvature == 0 {
			clear(z) // Columns of zeros are left to the penalty.
			return
		}
	}
	share := float64(len(c.blocks)) * c.theta
	for {
		length := 1 / (share * b.curvature)
		b.term.Prox(h, floats.AddScaledTo(h, z, -length, grad), length)
		floats.Sub(h, z)
		if !slices.ContainsFunc(h, func(v float64) bool { return v != 0 }) {
			return
		}
		b.MulVec(c.r, h)
		seen := linalg.Dot(c.r, c.r) / linalg.Dot(h, h)
		if !(seen > b.curvature*(1+1e-9)) || math.IsInf(seen, 0) {
			break
		}
		b.curvature = 1.1 * seen
	}
	lag := (share - 1) / weight
	linalg.Axpy(z, 1, h)
	linalg.Axpy(c.u[b.from:b.to], lag, h)
	linalg.Axpy(c.rz, 1, c.r)
	linalg.Axpy(c.ru, lag, c.r)
}
