package spread

import "github.com/magma-opt/magma/framework/linalg"

// op is what a request asks for. Each has a method of block, which says what its arguments are.
type op int

const (
	opClose op = iota
	opRead
	opSubtract
	opFetch

	opWideProduct
	opWideTransposed
	opWideMoments
	opSieve
	opSift

	opTallProduct
	opTallTransposed
	opTallResidual
	opTallMoments
	opTallGram
)

// request is one piece of work for all ranks.
type request struct {
	op op
	// args go to every rank whole.
	args [][]float64
	// in and out are on rank 0 alone: the vectors to scatter, and those to fill.
	in, out [][]float64
}

// A request travels as its op, its length, its number of arguments, their lengths, and
// their entries. The ranks wait for its head, which is all of a short one.
const (
	atOp = iota
	atLength
	atCount
	atLengths

	headWords = 128
)

// send tells the other ranks of r. It returns the buffer, for the next call.
func (r *request) send(net Network, buffer []float64) []float64 {
	words := append(buffer[:0], float64(r.op), 0, float64(len(r.args)))
	for _, arg := range r.args {
		words = append(words, float64(len(arg)))
	}
	for _, arg := range r.args {
		words = append(words, arg...)
	}
	words[atLength] = float64(len(words))
	words = append(words, make([]float64, max(0, headWords-len(words)))...)
	net.Summon(words[:headWords])
	if len(words) > headWords {
		net.Broadcast(words[headWords:])
	}
	return words
}

// receive is the other end of send. The request's arguments lie in the buffer, and an empty one is nil.
func receive(net Network, buffer []float64) (*request, []float64) {
	var head [headWords]float64
	net.Summon(head[:])
	words := linalg.Resize(buffer, int(head[atLength]))
	copy(words, head[:])
	if len(words) > headWords {
		net.Broadcast(words[headWords:])
	}
	r := &request{op: op(words[atOp]), args: make([][]float64, int(words[atCount]))}
	rest := words[atLengths+len(r.args):]
	for k := range r.args {
		if length := int(words[atLengths+k]); length > 0 {
			r.args[k], rest = rest[:length], rest[length:]
		}
	}
	return r, words
}

// wordsOf returns whole numbers as an argument.
func wordsOf(numbers ...int) []float64 {
	words := make([]float64, len(numbers))
	for k, n := range numbers {
		words[k] = float64(n)
	}
	return words
}

// numbersOf undoes wordsOf.
func numbersOf(words []float64) []int {
	numbers := make([]int, len(words))
	for k, word := range words {
		numbers[k] = int(word)
	}
	return numbers
}

// flag returns a truth as a number.
func flag(truth bool) int {
	if truth {
		return 1
	}
	return 0
}
