package remote

import (
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/levels/quadratic"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

// quadraticCopy is this process's copy of a quadratic level, made when a part asks for it.
type quadraticCopy struct {
	level     *quadratic.Level
	isCurrent bool
	// replaced counts the times that the level had to be made anew, for another pattern.
	replaced int
}

// Quadratic lets quadratic.Of find the level's data. It is nil if there are none.
func (l *Level) Quadratic() *quadratic.Level {
	if !l.copy.isCurrent {
		l.copy.isCurrent = l.fetchQuadratic()
	}
	if !l.copy.isCurrent {
		return nil
	}
	return l.copy.level
}

// QuadraticData fetches Q, c and the box, and reports whether the level has them.
func (l *Level) QuadraticData() (data wire.Quadratic, ok bool) {
	ok = l.fetch(l.State.Seam == pb.Level_QUADRATIC_SEAM, &pb.Call{Op: pb.Op_QUADRATIC}, func(d *wire.Decoder, r *pb.Reply) {
		data = d.Quadratic(r, l.dim)
	})
	return data, ok
}

// fetchQuadratic writes the data into the copy where it can, since parts hold on to that.
func (l *Level) fetchQuadratic() bool {
	data, ok := l.QuadraticData()
	if !ok {
		return false
	}
	old := l.copy.level
	if old == nil || !slices.Equal(old.Q.Ptr, data.Q.Ptr) || !slices.Equal(old.Q.Index, data.Q.Index) {
		l.copy.level = quadratic.New(data.Q, data.C, data.Box, l.Structure(framework.Uses{}).Grid)
		if old != nil {
			l.copy.replaced++
		}
		return true
	}
	old.C, old.Box = data.C, data.Box
	if !slices.Equal(old.Q.Value, data.Q.Value) {
		old.Q.Value = data.Q.Value
		old.Changed()
	}
	return true
}

// Refresh implements Changing.
func (l *Level) Refresh() int {
	if l.copy.level != nil {
		l.Quadratic()
	}
	return l.copy.replaced
}
