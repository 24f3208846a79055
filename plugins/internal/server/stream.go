package server

import (
	"context"
	"crypto/subtle"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"sync"
	"time"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/part"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/remote"
	"github.com/magma-opt/magma/plugins/internal/shm"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

// stream answers one host. One goroutine runs the calls, in order; another
// reads the stream, so that a cancellation or the host's end is seen at once.
type stream struct {
	grpc  pb.Plugin_ConnectServer
	calls chan *pb.Call
	link  wire.Link

	memory        *shm.Memory
	kept, scratch *shm.Heap
	parts         []part.Part
	objects       objects
	borrowed      borrowed

	current uint64 // the id of the call that is running

	// One context serves all calls up to a cancellation, since a part may keep it.
	mu        sync.Mutex
	ctx       context.Context
	cancel    context.CancelFunc
	cancelled uint64 // the id of the last call that was
}

// Connect implements pb.PluginServer.
func (v *service) Connect(grpc pb.Plugin_ConnectServer) error {
	first, err := grpc.Recv()
	hello := first.GetHello()
	if err != nil || hello == nil || v.token != "" && subtle.ConstantTimeCompare([]byte(hello.Token), []byte(v.token)) != 1 {
		return errors.New("the first call must be the host's hello")
	}
	defer v.ended()
	if err := v.greeted(hello); err != nil {
		return err
	}
	s := &stream{grpc: grpc, calls: make(chan *pb.Call, 1), parts: v.parts, objects: newObjects()}
	s.borrowed.levels = map[uint64]*remote.Level{}
	s.ctx, s.cancel = context.WithCancel(grpc.Context())
	manifest := s.accept(hello)
	manifest.Parts = v.list
	wire.Warm()
	// The host learns of the mailbox from the manifest, which so goes by the stream.
	if s.link.In != nil {
		s.link.In.Open()
	}
	if err := grpc.Send(&pb.Reply{Id: first.Id, Manifest: manifest}); err != nil {
		return err
	}
	go s.run()
	defer close(s.calls)
	for {
		call, err := grpc.Recv()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case call.Op == pb.Op_CANCEL:
			s.interrupt(call.Id)
		default:
			s.calls <- call
		}
	}
}

// accept takes up what it can of the host's offers.
func (s *stream) accept(hello *pb.Hello) *pb.Manifest {
	runtime.GOMAXPROCS(int(hello.Threads))
	if hello.Memory != 0 {
		var err error
		if s.memory, err = shm.Inherit(int(hello.Memory)); err != nil {
			Logger.Debug("vectors will go inline", "reason", err)
		}
	}
	s.kept, s.scratch = s.memory.Heaps(int(hello.Slot))
	if hello.Mailbox {
		s.link.In, s.link.Out = s.memory.Mailboxes(int(hello.Slot))
	}
	return &pb.Manifest{Version: wire.Version, Pid: int64(os.Getpid()), Memory: s.memory != nil, Mailbox: s.link.In != nil, Borrows: true}
}

func (s *stream) run() {
	for call, err := s.receive(); err == nil; {
		s.reset(call.Epoch)
		call, err = s.exchange(s.answer(call))
	}
}

// exchange sends a reply and returns the next call.
func (s *stream) exchange(r *pb.Reply) (*pb.Call, error) {
	r.Id = s.current
	if !s.link.Post(r) {
		if err := s.grpc.Send(r); err != nil {
			return nil, err
		}
	}
	return s.receive()
}

func (s *stream) receive() (*pb.Call, error) {
	call := new(pb.Call)
	if ok, err := s.link.Wait(call, time.Minute); ok {
		return call, err
	}
	if call, ok := <-s.calls; ok {
		return call, nil
	}
	return nil, fmt.Errorf("%w: the host has left", framework.Interrupted)
}

func (s *stream) interrupt(id uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.cancelled = id
	if id >= s.current {
		s.cancel()
	}
}

// begin returns the context of a call. Its cancellation may have overtaken it.
func (s *stream) begin(call *pb.Call) context.Context {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.current = call.Id
	if call.Cancelled || call.Id == s.cancelled {
		s.cancel()
	} else if s.ctx.Err() != nil {
		s.ctx, s.cancel = context.WithCancel(s.grpc.Context())
	}
	return s.ctx
}

// reset lets go of what the last call used and, in a new epoch, of what the last solve did.
func (s *stream) reset(epoch uint64) {
	if epoch != s.objects.epoch {
		s.objects.newEpoch(epoch)
		clear(s.borrowed.levels)
		s.kept.Release(0)
	}
	s.scratch.Release(0)
	s.borrowed.run = remote.Run{Context: context.Background()}
}

// answer runs a call.
func (s *stream) answer(call *pb.Call) *pb.Reply {
	c := &request{objects: &s.objects, stream: s, Call: call, ctx: s.begin(call), codec: wire.Codec{Memory: s.memory, Heap: s.scratch}}
	return c.respond(c.dispatch)
}
