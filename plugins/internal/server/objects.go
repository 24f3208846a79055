package server

import (
	"errors"
	"fmt"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/problems"
)

// objects holds what the host refers to by handle. Handles are never reused.
type objects struct {
	last, epoch uint64
	// lasting has the parts, the instance and its level; passing has all the
	// rest, for one epoch.
	lasting, passing map[uint64]any
	// instance is the handles of the last instance and its level.
	instance [2]uint64
	// problem is the last that was loaded.
	problem problems.Problem
}

func newObjects() objects { return objects{lasting: map[uint64]any{}, passing: map[uint64]any{}} }

func (o *objects) add(table map[uint64]any, object any) uint64 {
	o.last++
	table[o.last] = object
	return o.last
}

func (o *objects) newEpoch(epoch uint64) {
	o.epoch = epoch
	clear(o.passing)
}

// with calls f on an object, if that has the interface T.
func with[T any](o *objects, handle uint64, f func(T) error) error {
	object, ok := o.passing[handle]
	if !ok {
		object, ok = o.lasting[handle]
		if !ok {
			return fmt.Errorf("%w: the host used an object of a run that is over", framework.PluginFailure)
		}
	}
	if t, ok := object.(T); ok {
		return f(t)
	}
	return errors.ErrUnsupported
}

// is reports whether l has the optional interface T.
func is[T any](l framework.Level) bool {
	_, ok := l.(T)
	return ok
}
