package matfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/magma-opt/magma/problems/files/internal/array"
)

// The types of element that hold other elements.
const (
	typeMatrix     = 14
	typeCompressed = 15
)

// numberTypes are the types of element that hold numbers.
var numberTypes = map[uint32]array.Type{
	1: {Kind: 'i', Size: 1}, 2: {Kind: 'u', Size: 1}, 3: {Kind: 'i', Size: 2}, 4: {Kind: 'u', Size: 2},
	5: {Kind: 'i', Size: 4}, 6: {Kind: 'u', Size: 4}, 7: {Kind: 'f', Size: 4}, 9: {Kind: 'f', Size: 8},
	12: {Kind: 'i', Size: 8}, 13: {Kind: 'u', Size: 8},
}

var errDamaged = errors.New("the MAT-file is damaged")

// element reads the data of one element.
type element struct {
	io.LimitedReader
	order   binary.ByteOrder
	kind    uint32
	padding int64
	last    *element // the part read before, to be skipped
}

// next returns the next part of e, after skipping what is left of the last.
func (e *element) next() (*element, error) {
	if last := e.last; last != nil {
		if _, err := io.CopyN(io.Discard, e, last.N+last.padding); err != nil {
			return nil, array.ErrShort
		}
	}
	var word [4]byte
	if err := array.Fill(e, word[:]); err != nil {
		return nil, err
	}
	tag := e.order.Uint32(word[:])
	part := &element{LimitedReader: io.LimitedReader{R: e}, order: e.order, kind: tag & 0xffff}
	if small := int64(tag >> 16); small > 4 {
		return nil, errDamaged
	} else if small > 0 { // Up to four bytes share the tag's eight.
		part.N, part.padding = small, 4-small
	} else {
		if err := array.Fill(e, word[:]); err != nil {
			return nil, err
		}
		part.N = int64(e.order.Uint32(word[:]))
		part.padding = -part.N & 7
	}
	e.last = part
	if part.N > e.N {
		return nil, errClaim(part.N, e.N)
	}
	return part, nil
}

// numbers returns the next part with the type of its numbers.
func (e *element) numbers() (*element, array.Type, error) {
	part, err := e.next()
	if err != nil {
		return nil, array.Type{}, err
	}
	t, ok := numberTypes[part.kind]
	t.BigEndian = e.order == binary.BigEndian
	if !ok {
		return nil, t, errDamaged
	}
	return part, t, nil
}

// integers reads the next part, which may hold at most so many values.
func (e *element) integers(most int) ([]int, error) {
	part, t, err := e.numbers()
	if err != nil {
		return nil, err
	}
	n := int(part.N) / t.Size
	if n > most {
		return nil, errDamaged
	}
	return array.Read[int](part, t, n)
}

// text reads the next part, which holds names.
func (e *element) text() ([]byte, error) {
	part, err := e.next()
	if err != nil {
		return nil, err
	}
	if part.N > 1<<20 {
		return nil, errDamaged
	}
	name := make([]byte, part.N)
	return name, array.Fill(part, name)
}

func errClaim(claimed, left int64) error {
	return fmt.Errorf("the header claims %d bytes where %d are left: the MAT-file is cut short or damaged", claimed, left)
}
