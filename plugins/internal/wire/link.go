package wire

import (
	"sync"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/shm"
)

// Link is one end of a pair of mailboxes. The zero value carries nothing, which
// leaves every message to the stream.
type Link struct {
	In, Out *shm.Mailbox
	// posted says that the last message needs no goroutine of gRPC to carry it.
	posted bool
}

// Post sends m if the other end is waiting, and reports whether it did. Either
// way, Wait must follow.
func (l *Link) Post(m proto.Message) bool {
	if l.Out == nil {
		return false
	}
	l.In.Open()
	length := 0
	if buffer := l.Out.Buffer(); proto.Size(m) <= cap(buffer) {
		if buffer, err := (proto.MarshalOptions{UseCachedSize: true}).MarshalAppend(buffer, m); err == nil {
			length = len(buffer)
		}
	}
	l.posted = l.Out.Post(length) && length > 0
	return l.posted
}

// Wait reads the next message into m if it comes by the mailbox within limit.
func (l *Link) Wait(m proto.Message, limit time.Duration) (ok bool, err error) {
	if l.In == nil {
		return false, nil
	}
	if message, ok := l.In.Wait(limit, l.posted); ok {
		return true, proto.Unmarshal(message, m)
	}
	return false, nil
}

// Warm builds the tables that package proto otherwise builds at the first use
// of each message, in the middle of a solve.
var Warm = sync.OnceFunc(func() {
	done := map[protoreflect.FullName]bool{}
	warm(new(pb.Call).ProtoReflect(), done)
})

// warm reaches every message, since a Call and a Reply can each hold the other.
func warm(m protoreflect.Message, done map[protoreflect.FullName]bool) {
	if done[m.Descriptor().FullName()] {
		return
	}
	done[m.Descriptor().FullName()] = true
	proto.Size(m.Interface())
	fields := m.Descriptor().Fields()
	for i := range fields.Len() {
		switch f := fields.Get(i); {
		case f.Message() == nil || f.IsMap():
		case f.IsList():
			warm(m.NewField(f).List().NewElement().Message(), done)
		default:
			warm(m.NewField(f).Message(), done)
		}
	}
}
