package text

import (
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"encoding/binary"
	"io"
	"math"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/magma-opt/magma/problems/memory"
)

const (
	gzipMagic = "\x1f\x8b"
	xzMagic   = "\xfd7zXZ\x00"
	zstdMagic = "\x28\xb5\x2f\xfd"
	// pzstdMagic starts the frame of sizes that pzstd puts first.
	pzstdMagic = "\x50\x2a\x4d\x18"
)

// unpacker returns the decompressor for a file that starts with head, or nil.
func unpacker(head []byte) func(io.Reader) (io.Reader, error) {
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case starts(gzipMagic):
		return func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) }
	case len(head) >= 10 && starts("BZh") && (string(head[4:10]) == "1AY&SY" || head[4] == 0x17):
		return func(r io.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil }
	case starts(xzMagic):
		return newXZ
	case starts(zstdMagic), starts(pzstdMagic):
		return newZstd
	}
	return nil
}

func newZstd(r io.Reader) (io.Reader, error) {
	// zstd --long=31 writes the widest window. The decoder holds up to two.
	const widest = 1 << 31
	window := max(min(widest, memory.Available()/2), zstd.MinWindowSize)
	// With no concurrency there is no goroutine, and so nothing to close.
	return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(uint64(window)))
}

// wholeXZ demands the end of the stream. The library takes a file that is cut
// between two of its parts for a whole one.
type wholeXZ struct {
	text   io.Reader
	packed *tail
}

func newXZ(r io.Reader) (io.Reader, error) {
	packed := &tail{Reader: r}
	text, err := xz.NewReader(packed)
	return wholeXZ{text, packed}, err
}

func (w wholeXZ) Read(p []byte) (int, error) {
	n, err := w.text.Read(p)
	if err == io.EOF && string(w.packed.last[:]) != "YZ" { //nolint:errorlint // a Reader returns it bare
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

// tail remembers the last two bytes that are not padding.
type tail struct {
	io.Reader
	last [2]byte
}

func (t *tail) Read(p []byte) (int, error) {
	n, err := t.Reader.Read(p)
	read := bytes.TrimRight(p[:n], "\x00")
	for _, c := range read[max(0, len(read)-len(t.last)):] {
		t.last = [2]byte{t.last[1], c}
	}
	return n, err
}

// xzWindow returns the bytes that the first block of an xz file makes the
// decoder allocate, and 0 for any other file.
func xzWindow(head []byte) float64 {
	const (
		flagsAt   = 13   // after the stream's header and the size of the block's
		sizeFlags = 0xc0 // one bit for each size that follows the flags
		lzma2     = "\x21\x01"
	)
	if !bytes.HasPrefix(head, []byte(xzMagic)) || len(head) <= flagsAt {
		return 0
	}
	rest := head[flagsAt+1:]
	for sizes := head[flagsAt] & sizeFlags; sizes != 0; sizes &= sizes - 1 {
		_, n := binary.Uvarint(rest)
		rest = rest[max(n, 0):]
	}
	rest, ok := bytes.CutPrefix(rest, []byte(lzma2))
	if !ok || len(rest) == 0 {
		return 0
	}
	// The size is 2 or 3 times a power of two, as section 5.3.1 of the format says.
	return math.Ldexp(float64(2|rest[0]&1), int(rest[0]&0x3f)/2+11)
}
