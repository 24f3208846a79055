package run

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/files"
	"github.com/magma-opt/magma/problems/memory"
)

// nonzeros returns the entries of x other than +0, with their places.
func nonzeros(x []float64) (index []int32, value []float64) {
	for j, v := range x {
		if math.Float64bits(v) != 0 {
			index, value = append(index, int32(j)), append(value, v)
		}
	}
	return index, value
}

// keep adds the answer at a point of a path as a column of o.kept.
func (o *Outcome) keep(in *problems.Instance, s problems.Solved) error {
	// With the copy that growing makes, and the one by rows that writing does.
	const bytesPerEntry = 3 * 12
	k := o.kept
	if needed := len(k.Index) + len(s.Index); needed > cap(k.Index) {
		if err := memory.Check(bytesPerEntry*float64(needed), fmt.Sprintf("keeping the first %d answers of the path", k.Cols+1)); err != nil {
			return err
		}
		k.Index, k.Value = slices.Grow(k.Index, needed), slices.Grow(k.Value, needed)
	}
	k.Rows = cmp.Or(in.Layout.Size, in.Level.Dim())
	for place, j := range s.Index {
		if int(j) >= k.Rows {
			break
		}
		v := s.Value[place]
		if in.Layout.Scale != nil {
			v *= in.Layout.Scale[j]
		}
		k.Index, k.Value = append(k.Index, j), append(k.Value, v)
	}
	k.Ptr, k.Cols = append(k.Ptr, len(k.Index)), k.Cols+1
	return nil
}

// Answer returns the answer at the last point that was reached, in the user's
// units. It is nil if the problem has no solution or the solve never began.
func (o *Outcome) Answer() []float64 { return o.last }

// Write saves the answers, of which there must be one at least, as the columns
// of a matrix. For a path, the job must have had KeepPath set.
func (o *Outcome) Write(path string) error {
	if o.kept == nil {
		return files.WriteMatrix(path, len(o.last), 1, o.last, o.Names, o.labels[:min(1, len(o.labels))])
	}
	return files.WriteInFull(path, o.kept, o.Names, o.labels[:o.kept.Cols])
}

// WriteSparse is Write for the non-zeros alone.
func (o *Outcome) WriteSparse(path string) error {
	if o.kept != nil {
		return files.WriteSparse(path, o.kept)
	}
	index, value := nonzeros(o.last)
	return files.WriteSparse(path, &linalg.Sparse{Rows: len(o.last), Cols: 1, Ptr: []int{0, len(index)}, Index: index, Value: value})
}

// WriteIntercepts saves the detail "intercept" of each answer that Write would.
func (o *Outcome) WriteIntercepts(path string) error {
	points := []result.Point{o.Point}
	if o.kept != nil {
		points = o.Path[:o.kept.Cols]
	}
	var values []float64
	for _, p := range points {
		d, ok := p.Details["intercept"]
		if !ok {
			return errors.New(path + " was not written, since the problem reported no intercept")
		}
		values = append(values, float64(d.Value))
	}
	return files.WriteMatrix(path, len(values), 1, values, o.labels[:min(len(values), len(o.labels))], []string{"intercept"})
}
