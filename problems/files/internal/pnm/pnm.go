package pnm

import (
	"errors"
	"fmt"
	"strings"

	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/limit"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

// Header describes an image.
type Header struct {
	Width, Height int
	White         int // the largest sample
	Channels      int // 1 for grey, 3 for red, green and blue
	plain         bool
	offset        int
}

// Is reports whether data starts as a PGM or PPM does, and not as a table
// whose first column is called P2.
func Is(data []byte) bool {
	if len(data) < 3 || data[0] != 'P' || strings.IndexByte("2356", data[1]) < 0 || !isSpace(data[2]) && data[2] != '#' {
		return false
	}
	_, end, err := number(data, 2)
	if err == nil {
		_, _, err = number(data, end)
	}
	return err == nil || errors.Is(err, array.ErrShort)
}

func isSpace(c byte) bool { return c == ' ' || c >= '\t' && c <= '\r' }

// skipComment returns the end of the line if a comment starts at i.
func skipComment(data []byte, i int) int {
	if i < len(data) && data[i] == '#' {
		for i < len(data) && data[i] != '\n' && data[i] != '\r' {
			i++
		}
	}
	return i
}

// number reads the next number from i on, and returns where it ends.
func number(data []byte, i int) (v, end int, err error) {
	for i = skipComment(data, i); i < len(data) && isSpace(data[i]); {
		i = skipComment(data, i+1)
	}
	if i == len(data) {
		return 0, 0, array.ErrShort
	}
	v, n := text.ScanIndex(data[i:])
	if n == 0 {
		return 0, 0, fmt.Errorf("byte %d of the image is %q where a number should be", i+1, data[i])
	}
	return v, i + n, nil
}

// ReadHeader reads the header from the start of an image for which Is holds.
func ReadHeader(data []byte) (h Header, err error) {
	h = Header{Channels: 1, plain: data[1] < '4', offset: 2}
	if data[1] == '3' || data[1] == '6' {
		h.Channels = 3
	}
	for _, field := range []*int{&h.Width, &h.Height, &h.White} {
		if *field, h.offset, err = number(data, h.offset); err != nil {
			return h, err
		}
	}
	h.offset = skipComment(data, h.offset) + 1
	if h.offset > len(data) {
		return h, array.ErrShort
	}
	if h.White < 1 || h.White > 65535 {
		return h, fmt.Errorf("the image's maximum value %d is outside 1 to 65535", h.White)
	}
	return h, limit.Image(h.Width, h.Height)
}

// depth returns the bytes in a sample.
func (h Header) depth() int {
	if h.White > 255 {
		return 2
	}
	return 1
}

// Samples returns the samples of the whole file data, row by row, with the
// high byte first. Those of a raw image are a part of data.
func (h Header) Samples(data []byte) ([]byte, error) {
	count := h.Width * h.Height * h.Channels
	body := data[h.offset:]
	if h.plain {
		return h.parse(data, count)
	}
	if err := limit.Holds(int64(len(body)), count, h.depth()); err != nil {
		return nil, err
	}
	// The format has one byte after the header, but Windows programs write
	// two. The length tells that from a first pixel of value 10.
	size := count * h.depth()
	if len(body) == size+1 && data[h.offset-1] == '\r' && body[0] == '\n' {
		body = body[1:]
	}
	return body[:size], nil
}

func (h Header) parse(data []byte, count int) ([]byte, error) {
	if err := limit.Holds(int64(len(data)-h.offset+1), count, 2); err != nil {
		return nil, err
	}
	samples := make([]byte, 0, count*h.depth())
	for at := h.offset; count > 0; count-- {
		v, end, err := number(data, at)
		if err != nil {
			return nil, err
		}
		if v > h.White {
			return nil, errors.New("a pixel is above the image's maximum value")
		}
		if h.depth() == 2 {
			samples = append(samples, byte(v>>8))
		}
		samples, at = append(samples, byte(v)), end
	}
	return samples, nil
}
