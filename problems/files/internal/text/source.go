package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/magma-opt/magma/problems/files/internal/limit"
)

const (
	headSize = 1 << 16
	// Compressed text up to keepSize is unpacked once; more is unpacked for each pass.
	keepSize = 32 << 20
)

// Source is text that can be read more than once, so that a parser can count
// first and then allocate exactly.
type Source struct {
	// Head is the start of the text, decoded.
	Head []byte

	file     io.ReaderAt
	size     int64
	unpack   func(io.Reader) (io.Reader, error) // nil if not compressed
	encoding encoding.Encoding                  // nil for UTF-8
	above    int                                // lines of the file that come before a piece
}

// ErrBinary says that the content is not text.
var ErrBinary = errors.New("the content is not text")

// ErrChanged says that a second pass did not find what the first one counted.
var ErrChanged = errors.New("the file changed while it was read")

// Open inspects a file. A byte-order mark wins over the named encoding, which
// may be empty. With ErrBinary it still returns the source, for its Head.
func Open(file io.ReaderAt, size int64, encodingName string) (*Source, error) {
	s := &Source{file: file, size: size}
	if err := s.readHead(); err != nil {
		return nil, err
	}
	s.unpack = unpacker(s.Head)
	if s.unpack != nil {
		if err := limit.Fit(xzWindow(s.Head), "unpacking the file"); err != nil {
			return nil, err
		}
		if err := s.unpackStart(); err != nil {
			return nil, err
		}
	}
	s.encoding = marked(s.Head)
	if s.encoding == nil && encodingName != "" {
		s.encoding = named(encodingName)
		if s.encoding == nil {
			return nil, fmt.Errorf("--encoding %q is unknown; try utf-8, utf-16le, windows-1252 or shift_jis", encodingName)
		}
	}
	if s.encoding != nil {
		if err := s.readHead(); err != nil {
			return nil, err
		}
	}
	if bytes.IndexByte(s.Head, 0) >= 0 {
		return s, ErrBinary
	}
	return s, nil
}

// Of returns the source of text that is in memory, and decoded.
func Of(content []byte) *Source {
	return &Source{Head: content[:min(len(content), headSize)], file: bytes.NewReader(content), size: int64(len(content))}
}

func (s *Source) readHead() error {
	r, err := s.reader()
	if err == nil {
		s.Head, err = io.ReadAll(io.LimitReader(r, headSize))
	}
	return err
}

// unpackStart keeps a short text whole. For a long one, the ratio so far
// foretells its size, so that a bomb is refused without unpacking it.
func (s *Source) unpackStart() error {
	packed := &io.LimitedReader{R: io.NewSectionReader(s.file, 0, s.size), N: s.size}
	buffer := bufio.NewReader(packed)
	r, err := s.unpack(buffer)
	if err != nil {
		return damaged(err)
	}
	start, err := io.ReadAll(io.LimitReader(r, keepSize))
	if err != nil {
		return damaged(err)
	}
	s.Head = start[:min(len(start), headSize)]
	if len(start) < keepSize {
		s.file, s.size, s.unpack = bytes.NewReader(start), int64(len(start)), nil
		return nil
	}
	used := s.size - packed.N - int64(buffer.Buffered())
	return limit.Swell(s.size, s.size*(keepSize/used))
}

// MaxSize bounds the number of ASCII characters in the text from above.
func (s *Source) MaxSize() int64 {
	if s.unpack != nil {
		return limit.MaxSwell(s.size)
	}
	return s.size
}

func (s *Source) reader() (io.Reader, error) {
	var r io.Reader = io.NewSectionReader(s.file, 0, s.size)
	if s.unpack != nil {
		unpacked, err := s.unpack(bufio.NewReaderSize(r, headSize))
		if err != nil {
			return nil, damaged(err)
		}
		r = &swelling{Reader: unpacked, packed: s.size}
	}
	if s.encoding != nil {
		r = s.encoding.NewDecoder().Reader(r)
	}
	return r, nil
}

// damaged does not wrap err, lest an early end pass for the end of the text.
func damaged(err error) error {
	return errors.New("the compressed data is cut short or damaged: " + err.Error())
}

// swelling stops a decompressor at the limit.
type swelling struct {
	io.Reader
	packed, unpacked int64
}

func (s *swelling) Read(p []byte) (int, error) {
	if err := limit.Swell(s.packed, s.unpacked); err != nil {
		return 0, err
	}
	n, err := s.Reader.Read(p)
	s.unpacked += int64(n)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(err)
	}
	return n, err
}

// marked returns the wide encoding that the text shows: by its byte-order
// mark or, as digits are ASCII, by zeros in every other byte.
func marked(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), zeros[1] > len(head)/3 && zeros[0] <= len(head)/50:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case starts("\xfe\xff"), zeros[0] > len(head)/3 && zeros[1] <= len(head)/50:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case starts(utf8Mark):
		return encoding.Nop
	}
	return nil
}

// named knows the names of the web, of IANA and, mostly, of Python.
func named(name string) encoding.Encoding {
	for _, spelling := range []string{name, strings.NewReplacer("-", "", "_", "").Replace(name), strings.ReplaceAll(name, "_", "-")} {
		if e, err := htmlindex.Get(spelling); err == nil {
			return e
		}
		if e, err := ianaindex.IANA.Encoding(spelling); err == nil && e != nil {
			return e
		}
	}
	return nil
}

// String returns b as a string, and whether it had to take the bytes for
// Windows-1252 because they are not UTF-8. Numbers are the same either way.
func String(b []byte) (s string, assumed bool) {
	if utf8.Valid(b) {
		return string(b), false
	}
	decoded, _ := charmap.Windows1252.NewDecoder().Bytes(b) // Every byte decodes.
	return string(decoded), true
}

// Quote returns the start of b in quotes, for a message.
func Quote(b []byte) string {
	s, _ := String(b)
	if utf8.RuneCountInString(s) > 40 {
		return fmt.Sprintf("%.40q...", s)
	}
	return fmt.Sprintf("%q", s)
}
