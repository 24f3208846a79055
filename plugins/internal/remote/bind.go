package remote

import (
	"context"

	"github.com/magma-opt/magma/framework"
)

// Changing is a level with copies of another process's data.
type Changing interface {
	// Refresh brings the copies up to date. Its result changes whenever one has been
	// replaced, and not just written to.
	Refresh() int
}

// Steps is the set-up of a smoother or a coarse solver on one level. A solver has no post.
type Steps func() (pre, post framework.Step, err error)

// Solving returns the set-up of a coarse solver on l.
func Solving(s framework.CoarseSolver, l framework.Level) Steps {
	return func() (solve, _ framework.Step, err error) {
		solve, err = s.SolveOn(l)
		return solve, nil, err
	}
}

// Bind runs the set-up of steps on l. If l has copies of data, the steps that it returns
// refresh those, and repeat the set-up when the copies that it saw have been replaced.
func Bind(l framework.Level, setUp Steps) (pre, post framework.Step, err error) {
	pre, post, err = setUp()
	changing, ok := l.(Changing)
	if !ok || err != nil {
		return pre, post, err
	}
	seen, steps := changing.Refresh(), [2]framework.Step{pre, post}
	refreshing := func(which int) framework.Step {
		if steps[which] == nil {
			return nil
		}
		return func(ctx context.Context, x []float64) (iterations int, err error) {
			if now := changing.Refresh(); now != seen {
				seen = now
				steps[0], steps[1], err = setUp()
			}
			if err != nil || steps[which] == nil {
				return 0, err
			}
			return steps[which](ctx, x)
		}
	}
	return refreshing(0), refreshing(1), nil
}
