package server

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

// request is a call that is being answered.
type request struct {
	*objects
	*pb.Call
	stream *stream // nil in the host, which answers only calls on levels
	ctx    context.Context
	v      [3][]float64    // its vectors; nil where it has fewer
	lent   framework.Level // the level that came with it, if one did
	codec  wire.Codec
	reply  *pb.Reply
}

// on calls f on the target of c.
func on[T any](c *request, f func(T) error) error { return with(c.objects, c.Target, f) }

// do is on for what cannot fail.
func do[T any](c *request, f func(T)) error {
	return on(c, func(t T) error { f(t); return nil })
}

// respond finds the vectors of c, runs it, and returns the reply. A panic in it is the
// plugin's failure, not its end.
func (c *request) respond(run func() error) (reply *pb.Reply) {
	defer func() {
		if cause := recover(); cause != nil {
			Logger.Debug("panic", "call", c.Op.String(), "stack", string(debug.Stack()))
			reply = &pb.Reply{Error: wire.PutError(fmt.Errorf("%w: it panicked%s: %v", framework.PluginFailure, panicSite(), cause))}
		}
	}()
	c.reply = new(pb.Reply)
	err := c.findVectors()
	if err == nil {
		err = run()
	}
	for i, v := range c.Vectors {
		if v.Output && v.Array.GetOffset() == 0 {
			c.reply.Vectors = append(c.reply.Vectors, wire.Bytes(c.v[i]))
		}
	}
	c.reply.Error = wire.PutError(err)
	return c.reply
}

func (c *request) findVectors() error {
	d := wire.Decoder{Memory: c.codec.Memory}
	for i, v := range c.Vectors[:min(len(c.Vectors), len(c.v))] {
		a := v.GetArray()
		if isOnlyOutput := a.GetOffset() == 0 && len(a.GetData()) == 0; isOnlyOutput {
			c.v[i] = make([]float64, a.GetLength())
			continue
		}
		c.v[i] = wire.Get[float64](&d, a)
		if a.Offset != 0 && d.Err == nil {
			d.Memory.Touch(a.Offset + 8*a.Length)
		}
	}
	return d.Err
}

// panicSite names the line that panicked, when called by a deferred function.
func panicSite() string {
	callers := make([]uintptr, 16)
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers)])
	for {
		frame, more := frames.Next()
		if !strings.HasPrefix(frame.Function, "runtime.") {
			return fmt.Sprintf(" at %s:%d", frame.File, frame.Line)
		}
		if !more {
			return ""
		}
	}
}
