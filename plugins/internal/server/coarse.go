package server

import (
	"context"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/shm"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

// coarse is a model under one level, with the handles of itself and its level.
type coarse struct {
	framework.Coarse
	handle, level uint64
}

func (c *request) model(model framework.CoarseModel, fine framework.Level) error {
	op := callback{c.stream, c.Operator, wire.GetUses(c.Uses)}
	under, err := model.Coarsen(c.ctx, fine, op, int(c.Count))
	if err != nil {
		return err
	}
	m := &coarse{Coarse: under, level: c.add(c.passing, under.Level())}
	m.handle = c.add(c.passing, m)
	return c.changed(m, nil)
}

// changed reports the state of m after a call that returned err.
func (c *request) changed(m *coarse, err error) error {
	if err != nil {
		return err
	}
	c.meter(m)
	state := &pb.Coarse{Handle: m.handle, Level: describe(m.level, m.Level())}
	_, state.Nest = m.Coarse.(framework.Nester)
	if r, ok := m.Coarse.(framework.Repeater); ok {
		state.Cycles = int64(r.Cycles())
	}
	if s, ok := m.Coarse.(framework.Smoothed); ok {
		state.Width = s.Width()
	}
	c.reply.Coarse = state
	return nil
}

func (c *request) lift(m *coarse) {
	m.Lift(c.v[0], c.v[1], c.v[2])
	c.meter(m)
}

func (c *request) meter(m *coarse) {
	if metered, ok := m.Coarse.(framework.Metered); ok {
		c.reply.Count = int64(metered.Evaluations())
	}
}

func (c *request) build(op framework.TransferOperator) error {
	d := wire.Decoder{Memory: c.codec.Memory}
	s := d.Structure(c.Structure)
	if d.Err != nil {
		return d.Err
	}
	if c.Keep {
		s.Room = wire.Codec{Memory: c.codec.Memory, Heap: c.stream.kept}.Room
	}
	t, err := op.Build(c.ctx, s)
	if c.Echo {
		c.reply.Structure = c.codec.Structure(s, op.Uses())
	}
	if c.Keep {
		c.codec.Heap = c.stream.kept
	}
	c.reply.Transfer = c.codec.Transfer(t)
	return err
}

// transfer decodes the one that a call carries, for a part to keep.
func transfer(memory *shm.Memory, call *pb.Call) (*framework.Transfer, error) {
	if call.Error != nil {
		return nil, wire.GetError(call.Error)
	}
	d := wire.Decoder{Memory: memory, Own: true}
	t := d.Transfer(call.Transfer)
	return t, d.Err
}

// callback is an operator that the host runs, wherever it lives. Like a level,
// it is not safe for concurrent use.
type callback struct {
	stream *stream
	handle uint64
	uses   framework.Uses
}

func (op callback) Uses() framework.Uses { return op.uses }

func (op callback) Build(_ context.Context, structure framework.Structure) (*framework.Transfer, error) {
	s := op.stream
	defer s.scratch.Release(s.scratch.Mark())
	codec := wire.Codec{Memory: s.memory, Heap: s.scratch}
	answer, err := s.ask(&pb.Reply{Callback: op.handle, Structure: codec.Structure(structure, op.uses)})
	if err != nil {
		return nil, err
	}
	return transfer(s.memory, answer)
}
