package problems

import (
	"context"

	"github.com/magma-opt/magma/framework"
)

// Problem is a struct of parameters, tagged as package params describes. Each
// becomes a flag of "magma solve".
type Problem interface {
	// Load checks the parameters and reads the files. It solves nothing.
	Load(ctx context.Context) (Data, error)
}

// Data is a loaded problem. An *Instance is one, if no set-up is needed.
type Data interface {
	// SetUp does what counts as solving time, such as scaling. It is called anew
	// for each run, and its results share no changing state.
	SetUp(ctx context.Context) (*Instance, error)
}

// Instance is a problem that is ready to solve. Only Level is required.
type Instance struct {
	Level framework.Level
	// Layout tells how to read a point of Level.
	Layout Layout
	// Details are reported with the result.
	Details []Detail
	// Extend, if not nil, completes a start of which only the answer's entries
	// were given. The others are 0 on entry.
	Extend func(x []float64)
	// Finish, if not nil, is called with the point that a solve returns. It
	// writes any files of the problem's own, and returns further details.
	Finish func(x []float64) ([]Detail, error)
	// Stages, if positive, makes the problem a sequence, such as a path of
	// penalties. Stage(k) turns Level into problem k, from 0, which is solved from
	// the answer to the one before; its details replace those of the same name.
	Stages int
	Stage  func(k int) []Detail
	// Ahead, if not nil, solves stage k and perhaps some after it by a way of the problem's
	// own, such as a levels.Path, to a duality gap within the tolerance. It is asked only
	// if the user has named no method or part. A stage that it does not return is solved
	// as usual, after Stage.
	//
	// Without Stages, it is the only way to solve the problem, and a method or a part that
	// the user names is refused. The first call returns the start, and each later one does
	// a cycle's work and returns the best point so far, or none if it can do no more. An
	// infinite Objective says that no point is feasible, and a Final detail "cause" says why.
	Ahead func(ctx context.Context, k int, tolerance float64) ([]Solved, error)
}

// Solved is the answer to a stage.
type Solved struct {
	// The point has each Value at its Index, ascending, and is otherwise 0.
	Index []int32
	Value []float64
	framework.Assessment
	// Stage and Final are the details that Stage and Finish gave.
	Stage, Final []Detail
}

// SetUp returns i.
func (i *Instance) SetUp(context.Context) (*Instance, error) { return i, nil }

// Layout maps a point to the user's answer. It is plain data, so that the best
// point can be written even after the problem's process has died.
type Layout struct {
	// Size is the number of leading entries that form the answer; 0 means all.
	Size int
	// Scale, if not nil, multiplies each of them. Its entries are positive.
	Scale []float64
	// Names, if not nil, labels each of them.
	Names []string
}

// Answer returns the user's answer at the point x.
func (l Layout) Answer(x []float64) []float64 {
	if l.Size > 0 {
		x = x[:l.Size]
	}
	answer := append([]float64(nil), x...)
	for i, s := range l.Scale {
		answer[i] *= s
	}
	return answer
}

// Detail is one fact about a problem or its answer: Text if that is not empty,
// and otherwise Value.
type Detail struct {
	Name  string
	Value float64
	Text  string
}

// Recommender is a Problem that names the parts that suit it. Others get those
// that their level calls for: support levels for a linear model, the newton model for any
// other with a separable term, and otherwise the smoothed model. To see that level, SetUp
// is called once more, as part of loading.
type Recommender interface {
	// Recipes lists combinations, best first, for the parameters as they are set.
	// The first that agrees with what the user named fills in the rest.
	Recipes() []Recipe
}

// Recipe names the parts of a cycle. The smoother "none" leaves smoothing out.
type Recipe struct {
	Model, Operator, Smoother, Solver string
}
