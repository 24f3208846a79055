package spread

import (
	"container/heap"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
)

// Sift implements linalg.Sifter. Each rank sends the largest entries of its own block.
func (a *wide) Sift(dst, v [][]float64, s linalg.Sieve) (rest []float64) {
	for k := range v {
		checkShape(a, len(v[k]), len(dst[k]))
	}
	a.sifting.Lock()
	defer a.sifting.Unlock()
	factor := a.sendSieve(s)
	// The largest entries may crowd in a few blocks, so each rank sends more than its share.
	const overShare, fewest = 4, 32
	each := min(s.Count, max(fewest, overShare*s.Count/a.leader.Ranks()))
	rest = make([]float64, len(v))
	args := append([][]float64{wordsOf(each, flag(s.OnlyNegative)), wordsOf(s.Keep...)}, v...)
	a.leader.ask(&request{op: opSift, args: args, out: append([][]float64{rest}, dst...)})
	floats.Scale(factor, rest)
	return rest
}

// sendSieve gives the ranks the long vectors of s, unless they have them. Along a path the
// Unit changes only by a factor, so theirs will do: it returns what their sizes are then to be multiplied by.
func (a *wide) sendSieve(s linalg.Sieve) (factor float64) {
	factor, isMultiple := multipleOf(a.sent.Unit, s.Unit)
	if isMultiple && slices.Equal(s.Shift, a.sent.Shift) && slices.Equal(s.Scale, a.sent.Scale) {
		return factor
	}
	a.sent = linalg.Sieve{Shift: slices.Clone(s.Shift), Scale: slices.Clone(s.Scale), Unit: slices.Clone(s.Unit)}
	given := wordsOf(flag(s.Shift != nil), flag(s.Scale != nil), flag(s.Unit != nil))
	a.leader.ask(&request{op: opSieve, args: [][]float64{given}, in: [][]float64{s.Shift, s.Scale, s.Unit}})
	return 1
}

// multipleOf returns the highest ratio of u to v, if all agree to within rounding.
func multipleOf(u, v []float64) (highest float64, ok bool) {
	const rounding = 1e-14
	if u == nil || v == nil {
		return 1, u == nil && v == nil
	}
	lowest := math.Inf(1)
	for j := range u {
		if u[j] != 0 || v[j] != 0 {
			lowest, highest = min(lowest, u[j]/v[j]), max(highest, u[j]/v[j])
		}
	}
	return highest, lowest > 0 && highest <= lowest*(1+rounding) && linalg.IsFinite(highest)
}

// sieveState is a rank's runs of the long vectors of a Sieve, and its work space.
type sieveState struct {
	shift, scale, unit []float64
	products           [][]float64
	largest            candidates
}

// setSieve takes which of the shift, the scale and the unit are given.
func (b *block) setSieve(r *request) {
	for k, run := range []*[]float64{&b.sieve.shift, &b.sieve.scale, &b.sieve.unit} {
		*run = slices.Clone(b.scatterIf(r.args[0][k], r, k))
	}
}

// sift takes how many entries a rank sends and whether only negative ones count, then the columns
// to keep, then the vectors. For each vector, a rank replies with the size of the largest entry
// that it leaves out, and then the column and the value of each of the others.
func (b *block) sift(r *request) {
	each, onlyNegative := int(r.args[0][0]), r.args[0][1] != 0
	keep, vectors := numbersOf(r.args[1]), r.args[2:]
	a := b.local
	if b.sieve.shift != nil && b.size > 0 {
		a = linalg.Center(a, b.sieve.shift, b.sieve.scale)
	}
	products := make([][]float64, len(vectors))
	for k := range products {
		products[k] = standIn(&b.sieve.products, k, b.size)
	}
	linalg.MulTransVecs(products, a, vectors)
	kept, _ := b.ownColumns(keep)
	var reply []float64
	for _, product := range products {
		largest, rest := b.sieve.pick(product, kept, each, onlyNegative)
		reply = append(reply, rest)
		for _, j := range slices.Concat(kept, largest) {
			reply = append(reply, float64(b.first+j), product[j])
		}
	}
	if b.isLeader() {
		b.gatherSifted(r, reply, keep, each)
	} else {
		b.net.Gather(reply, nil)
	}
}

// gatherSifted fills the outputs: the sizes of the rest, and then each product.
func (b *block) gatherSifted(r *request, reply []float64, keep []int, each int) {
	rest, products := r.out[0], r.out[1:]
	sizes := make([]int, len(b.sizes))
	for rank, columns := range b.sizes {
		from, to := own(keep, b.Cuts[rank], b.Cuts[rank+1])
		sizes[rank] = len(products) * (1 + 2*min(columns, to-from+each))
	}
	words := append(reply, make([]float64, sum(sizes[1:]))...)
	b.net.Gather(words, sizes)
	for _, product := range products {
		clear(product)
	}
	for _, size := range sizes {
		for k, product := range products {
			part := words[:size/len(products)]
			rest[k] = max(rest[k], part[0])
			for pair := range slices.Chunk(part[1:], 2) {
				product[int(pair[0])] = pair[1]
			}
			words = words[len(part):]
		}
	}
}

// pick returns the places of up to count largest entries outside kept, and the size of the next.
func (s *sieveState) pick(product []float64, kept []int, count int, onlyNegative bool) (places []int, rest float64) {
	s.largest = s.largest[:0]
	for j, value := range product {
		if len(kept) > 0 && kept[0] == j {
			kept = kept[1:]
			continue
		}
		c := candidate{place: j, size: s.sizeOf(j, value, onlyNegative)}
		switch {
		case len(s.largest) < count:
			heap.Push(&s.largest, c)
		case c.size > s.largest[0].size:
			rest, s.largest[0] = max(rest, s.largest[0].size), c
			heap.Fix(&s.largest, 0)
		default:
			rest = max(rest, c.size)
		}
	}
	for _, c := range s.largest {
		places = append(places, c.place)
	}
	return places, rest
}

func (s *sieveState) sizeOf(j int, value float64, onlyNegative bool) float64 {
	switch {
	case math.IsNaN(value):
		return math.Inf(1) // so that it is seen
	case onlyNegative && value > 0:
		return 0
	case s.unit != nil:
		return math.Abs(value) / s.unit[j]
	}
	return math.Abs(value)
}

type candidate struct {
	place int
	size  float64
}

// candidates is a heap with the smallest first.
type candidates []candidate

func (c candidates) Len() int           { return len(c) }
func (c candidates) Less(k, l int) bool { return c[k].size < c[l].size }
func (c candidates) Swap(k, l int)      { c[k], c[l] = c[l], c[k] }
func (c *candidates) Push(x any)        { *c = append(*c, x.(candidate)) }

func (c *candidates) Pop() any {
	last := (*c)[len(*c)-1]
	*c = (*c)[:len(*c)-1]
	return last
}
