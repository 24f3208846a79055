package remote

import (
	"context"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/shm"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

// Peer is the process at the other end.
type Peer interface {
	// Call makes one call. A nil vector, which must come last, is left out. The
	// reply is nil if there was none; its getters allow that.
	Call(ctx context.Context, c *pb.Call, vectors ...Vector) (*pb.Reply, error)
	// Arrays returns the codec for one call, and the heap for vectors that last.
	Arrays() (codec wire.Codec, kept *shm.Heap)
	// Fail returns the peer's failure. The text follows its name.
	Fail(format string, args ...any) error
}

// Object is something that a peer knows by a handle.
type Object struct {
	Peer   Peer
	Handle uint64
}

// Call makes a call with o as its target.
func (o Object) Call(ctx context.Context, c *pb.Call, vectors ...Vector) (*pb.Reply, error) {
	c.Target = o.Handle
	return o.Peer.Call(ctx, c, vectors...)
}

// Vector is an argument of a call.
type Vector struct {
	data        []float64
	read, wrote bool // by the peer
}

// In is a vector that the peer reads.
func In(x []float64) Vector { return Vector{data: x, read: true} }

// Out is a vector that the peer sets.
func Out(x []float64) Vector { return Vector{data: x, wrote: true} }

// InOut is a vector that the peer changes.
func InOut(x []float64) Vector { return Vector{data: x, read: true, wrote: true} }

// Attach adds the vectors to c. With echo, the peer is to return its inputs too.
func Attach(codec wire.Codec, c *pb.Call, vectors []Vector, echo bool) {
	for _, v := range vectors {
		if v.data != nil {
			c.Vectors = append(c.Vectors, &pb.Vector{Array: wire.Place(codec, v.data, v.read || echo), Output: v.wrote || echo})
		}
	}
}

// Collect copies the outputs that the peer could not write in place.
func Collect(p Peer, c *pb.Call, r *pb.Reply, vectors []Vector) error {
	codec, _ := p.Arrays()
	inline := r.Vectors
	for i, v := range c.Vectors {
		dst := wire.Bytes(vectors[i].data)
		var src []byte
		switch offset := v.Array.Offset; {
		case !v.Output || offset != 0 && offset == codec.Memory.Offset(dst):
			continue
		case offset != 0:
			src = codec.Memory.At(offset, uint64(len(dst)))
		case len(inline) == 0:
			return p.Fail("returned no vector from %v", c.Op)
		default:
			src, inline = inline[0], inline[1:]
		}
		if len(src) != len(dst) {
			return p.Fail("returned a vector of length %v from %v, where %d is needed", float64(len(src))/8, c.Op, len(dst)/8)
		}
		copy(dst, src)
	}
	return nil
}

// Decode runs f on a reply, and blames the peer for any fault that it finds.
func Decode(p Peer, op pb.Op, f func(*wire.Decoder)) error {
	codec, _ := p.Arrays()
	d := wire.Decoder{Memory: codec.Memory, Own: true}
	f(&d)
	if d.Err != nil {
		return p.Fail("gave a bad answer to %v: %v", op, d.Err)
	}
	return nil
}

// Blame makes err the peer's failure, after the words for what it did. An error that
// stands for a status has its cause already, and is returned as it is, like nil.
func Blame(p Peer, did string, op pb.Op, err error) error {
	if _, ends := framework.StatusOf(err); err == nil || ends {
		return err
	}
	return p.Fail("%s in %v: %v", did, op, err)
}
