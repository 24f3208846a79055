package server

import (
	"cmp"
	"context"
	"fmt"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/remote"
	"github.com/magma-opt/magma/plugins/internal/shm"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

// borrowed is the levels that the host has lent in this epoch.
type borrowed struct {
	levels map[uint64]*remote.Level
	// run has the first failure of a call on one of them, during the host's present call.
	run remote.Run
}

// borrow returns the level that the host describes, brought up to date.
func (s *stream) borrow(m *pb.Level) (framework.Level, error) {
	l := s.borrowed.levels[m.Handle]
	if l != nil && m.Version != 0 && m.Version == l.State.Version {
		return l.Face(), nil
	}
	if l == nil {
		l = remote.New(lendingHost{s}, &s.borrowed.run)
		l.Open()
		s.borrowed.levels[m.Handle] = l
	}
	d := wire.Decoder{Memory: s.memory, Own: true}
	l.Update(&d, m)
	l.Refresh()
	return l.Face(), d.Err
}

// lendingHost is the host as a remote.Peer.
type lendingHost struct{ stream *stream }

func (h lendingHost) Arrays() (wire.Codec, *shm.Heap) {
	return wire.Codec{Memory: h.stream.memory, Heap: h.stream.scratch}, h.stream.kept
}

func (lendingHost) Fail(format string, args ...any) error {
	return fmt.Errorf("%w: the lent level %s", framework.PluginFailure, fmt.Sprintf(format, args...))
}

func (h lendingHost) Call(_ context.Context, c *pb.Call, vectors ...remote.Vector) (*pb.Reply, error) {
	codec, _ := h.Arrays()
	defer codec.Heap.Release(codec.Heap.Mark())
	remote.Attach(codec, c, vectors, false)
	answer, err := h.stream.ask(&pb.Reply{Ask: c})
	switch {
	case err != nil:
		return nil, err
	case answer.Answer == nil:
		return nil, cmp.Or(wire.GetError(answer.Error), h.Fail("gave no answer to %v", c.Op))
	case answer.Answer.Error != nil:
		return answer.Answer, wire.GetError(answer.Answer.Error)
	}
	return answer.Answer, remote.Collect(h, c, answer.Answer, vectors)
}

// ask sends a reply that is a question, and returns the host's ANSWER. Finding that may
// take the host back to this plugin, whose calls are served meanwhile.
func (s *stream) ask(question *pb.Reply) (*pb.Call, error) {
	outer, mark := s.current, s.scratch.Mark()
	call, err := s.exchange(question)
	for err == nil && call.Op != pb.Op_ANSWER {
		s.scratch.Release(mark)
		call, err = s.exchange(s.answer(call))
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.current = outer
	return call, err
}
