package text

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"
)

// CanCut reports whether a file that starts with head can be read from the start of any
// line. That takes line feeds that are bytes of the file, and mean nothing else there.
func CanCut(head []byte, encodingName string) bool {
	name := strings.ToLower(encodingName)
	hasState := strings.Contains(name, "2022") || strings.HasPrefix(name, "hz")
	isWide := bytes.IndexByte(head, 0) >= 0 || bytes.HasPrefix(head, []byte("\xff\xfe")) || bytes.HasPrefix(head, []byte("\xfe\xff"))
	return unpacker(head) == nil && !isWide && !hasState
}

// LineStart returns the offset of the first line that starts at the given one or after it.
// The text must be one that CanCut.
func (s *Source) LineStart(offset int64) (int64, error) {
	if offset <= 0 {
		return 0, nil
	}
	buffer := make([]byte, 1<<12)
	for at := offset - 1; at < s.size; {
		// The last byte is only looked at to tell a lone carriage return.
		n, err := s.file.ReadAt(buffer[:min(int64(len(buffer)), s.size-at)], at)
		if err != nil && !errors.Is(err, io.EOF) {
			return 0, err
		}
		if n < 2 {
			break
		}
		for k, c := range buffer[:n-1] {
			if c == '\n' || c == '\r' && buffer[k+1] != '\n' {
				return at + int64(k) + 1, nil
			}
		}
		at += int64(n - 1)
	}
	return s.size, nil
}

// Piece returns the text between two starts of lines, with so many lines above it.
func (s *Source) Piece(from, to int64, above int) *Source {
	return &Source{file: io.NewSectionReader(s.file, from, to-from), size: to - from, encoding: s.encoding, above: above}
}

// Lines counts the lines, blank ones included. unfinished is as in Batches.
func (s *Source) Lines(ctx context.Context, unfinished func([]byte) bool) (int, error) {
	split := &splitter{unfinished: unfinished}
	err := s.batches(ctx, split, func([]Line) error { return nil })
	return split.number, err
}
