package files

import (
	"context"
	"errors"
	"fmt"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/internal/tile"
)

// Team is the processes that read a matrix together. Each is a rank, numbered from 0.
type Team interface {
	Rank() int
	Size() int
	// Exchange sends out[k], which may be empty, to rank k, and returns what each rank
	// has sent to this one. All ranks call it together.
	Exchange(out [][]float64) (in [][]float64)
}

// alone is a team of one.
type alone struct{}

func (alone) Rank() int                            { return 0 }
func (alone) Size() int                            { return 1 }
func (alone) Exchange(out [][]float64) [][]float64 { return out }

// letter is a value on its way to another rank, or the error that took its place.
type letter[T any] struct {
	Value         T
	Error         string
	IsInterrupted bool
}

func letterOf[T any](value T, err error) []float64 {
	if err != nil {
		return tile.Encode(letter[T]{Error: err.Error(), IsInterrupted: errors.Is(err, context.Canceled)})
	}
	return tile.Encode(letter[T]{Value: value})
}

func openLetter[T any](words []float64) (T, error) {
	l := tile.Decode[letter[T]](words)
	switch {
	case l.IsInterrupted:
		return l.Value, context.Canceled
	case l.Error != "":
		return l.Value, errors.New(l.Error)
	}
	return l.Value, nil
}

// confer brings the report of each rank to rank 0, which decides on an answer for each.
// If a rank brings an error, or the decision is one, then all return an error. So no rank
// is ever left waiting for one that has given up.
func confer[Report, Answer any](t Team, report Report, err error, decide func([]Report) ([]Answer, error)) (Answer, error) {
	out := make([][]float64, t.Size())
	out[0] = letterOf(report, err)
	in := t.Exchange(out)
	return announce(t, func() ([]Answer, error) {
		if err != nil {
			return nil, err
		}
		reports := make([]Report, len(in))
		for rank, words := range in {
			reports[rank], err = openLetter[Report](words)
			if err != nil {
				return nil, fmt.Errorf("%w (seen by rank %d)", err, rank)
			}
		}
		return decide(reports)
	})
}

// announce is the second half of confer. Nil answers are zero values.
func announce[Answer any](t Team, decide func() ([]Answer, error)) (Answer, error) {
	out := make([][]float64, t.Size())
	if t.Rank() == 0 {
		answers, err := decide()
		if answers == nil {
			answers = make([]Answer, len(out))
		}
		for rank := range out {
			out[rank] = letterOf(answers[rank], err)
		}
	}
	return openLetter[Answer](t.Exchange(out)[0])
}

// evenCuts parts n things into runs, of which number k goes from cuts[k] up to cuts[k+1].
func evenCuts(n, runs int) (cuts []int) {
	for k := range runs + 1 {
		cuts = append(cuts, (k*n+runs-1)/runs)
	}
	return cuts
}

// sumOver returns the sum of v over the ranks. Each rank adds up one run of it.
func sumOver(t Team, v []float64) (sum []float64) {
	cuts, out := evenCuts(len(v), t.Size()), make([][]float64, t.Size())
	for k := range out {
		out[k] = v[cuts[k]:cuts[k+1]]
	}
	run := make([]float64, len(out[t.Rank()]))
	for _, part := range t.Exchange(out) {
		linalg.Axpy(run, 1, part)
	}
	for k := range out {
		out[k] = run
	}
	for _, part := range t.Exchange(out) {
		sum = append(sum, part...)
	}
	return sum
}
