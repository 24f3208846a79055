package text

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/limit"
)

// utf8Mark is the byte-order mark in UTF-8.
const utf8Mark = "\xef\xbb\xbf"

// batchSize is the text held at once: enough to share among cores, and little
// enough to be in cache when it is parsed.
const batchSize = 1 << 20

// Line is a line that is not blank, without its end.
type Line struct {
	Text   []byte
	Number int // from 1
}

// Errorf returns an error that names the line.
func (l Line) Errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %w", l.Number, fmt.Errorf(format, args...))
}

// Stop ends Batches early, without an error.
var Stop = errors.New("stop") //nolint:revive,staticcheck // a signal like fs.SkipAll

// Batches calls visit with all lines in order, some at a time. They are valid
// only during the call. If unfinished is not nil, it says whether a line end
// is inside the text so far, as in a quoted cell.
func (s *Source) Batches(ctx context.Context, unfinished func([]byte) bool, visit func([]Line) error) error {
	return s.batches(ctx, &splitter{unfinished: unfinished, number: s.above + 1}, visit)
}

func (s *Source) batches(ctx context.Context, split *splitter, visit func([]Line) error) error {
	r, err := s.reader()
	if err != nil {
		return err
	}
	buffer := make([]byte, min(batchSize, s.MaxSize()+16))
	for held, last := 0, false; !last; {
		if err := context.Cause(ctx); err != nil {
			return err
		}
		n, err := io.ReadFull(r, buffer[held:])
		last = errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
		if err != nil && !last {
			return err
		}
		rest, err := split.lines(buffer[:held+n], last)
		if err == nil {
			err = visit(split.batch)
		}
		if errors.Is(err, Stop) {
			return nil
		} else if err != nil {
			return err
		}
		if len(rest) >= limit.Line {
			return fmt.Errorf("line %d is over the limit of %d MiB", split.number, limit.Line>>20)
		}
		// A batch should hold several lines, however long they are.
		if !last && len(rest) > len(buffer)/8 && len(buffer) < limit.Line {
			buffer = make([]byte, 2*len(buffer))
		}
		held = copy(buffer, rest)
	}
	return nil
}

type splitter struct {
	unfinished func([]byte) bool
	number     int
	batch      []Line
}

var (
	// ErrOpenQuote refuses a quoted cell that has no end.
	ErrOpenQuote = errors.New("a quote is opened and never closed")
	// ErrEndsInQuote is ErrOpenQuote at the end of the text, which may be only a piece.
	ErrEndsInQuote = fmt.Errorf("%w", ErrOpenQuote)
)

// maxJoined bounds the lines of one record, so that a stray quote is reported
// where it stands.
const maxJoined = 100

// lines fills the batch with the whole lines of data and returns the rest.
func (s *splitter) lines(data []byte, last bool) (rest []byte, err error) {
	if last {
		data = bytes.TrimSuffix(data, []byte{0x1a}) // DOS's end of file
	}
	endLines(data)
	s.batch = s.batch[:0]
	for end, joined := 0, 1; len(data) > 0; {
		if n := bytes.IndexByte(data[end:], '\n'); n >= 0 {
			end += n
		} else if last {
			end = len(data)
		} else {
			break
		}
		// Files that were joined end to end have a mark in the middle too.
		line := Line{bytes.TrimPrefix(bytes.TrimRight(data[:end], "\r"), []byte(utf8Mark)), s.number}
		if s.unfinished != nil && s.unfinished(line.Text) {
			if end == len(data) {
				return nil, line.Errorf("%w", ErrEndsInQuote)
			}
			if joined == maxJoined {
				return nil, line.Errorf("%w", ErrOpenQuote)
			}
			end, joined = end+1, joined+1
			continue
		}
		if len(TrimLeft(line.Text)) > 0 {
			s.batch = append(s.batch, line)
		}
		s.number += joined
		data, end, joined = data[min(end+1, len(data)):], 0, 1
	}
	return data, nil
}

// endLines turns the lone carriage returns of old Macs into line feeds.
func endLines(data []byte) {
	for {
		i := bytes.IndexByte(data, '\r')
		if i < 0 || i+1 == len(data) {
			return
		}
		if data[i+1] != '\n' {
			data[i] = '\n'
		}
		data = data[i+1:]
	}
}

// TrimLeft drops leading spaces and tabs.
func TrimLeft(b []byte) []byte {
	for len(b) > 0 && (b[0] == ' ' || b[0] == '\t') {
		b = b[1:]
	}
	return b
}

// Word returns the first run of bytes between spaces or tabs, and what follows.
func Word(b []byte) (word, rest []byte) {
	b = TrimLeft(b)
	n := 0
	for n < len(b) && b[n] != ' ' && b[n] != '\t' {
		n++
	}
	return b[:n], b[n:]
}

// Each calls parse for 0 to n-1 on all cores, and returns the error that a
// plain loop would meet first.
func Each(n int, parse func(i int) error) error {
	const blocks = 16
	var errs [blocks]error
	linalg.Parallel(blocks, linalg.JobFunc(func(b int) {
		for i, end := b*n/blocks, (b+1)*n/blocks; i < end; i++ {
			if err := parse(i); err != nil {
				errs[b] = err
				return
			}
		}
	}))
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}
