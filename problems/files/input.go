package files

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/limit"
	"github.com/magma-opt/magma/problems/memory"
)

// input is an open file.
type input struct {
	content interface {
		io.Reader
		io.ReaderAt
	}
	size int64
	head []byte
	file *os.File
}

// splitSpec parts FILE:NAME. A path that exists is taken whole, colons and all.
func splitSpec(spec string) (path, name string) {
	for end := len(spec); end > 1; end = strings.LastIndexByte(spec[:end], ':') {
		if _, err := os.Stat(spec[:end]); err == nil {
			return spec[:end], strings.TrimPrefix(spec[end:], ":")
		}
	}
	return spec, ""
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// about puts the file's name before an error, once.
func about(spec string, err error) error {
	if err == nil {
		return nil
	}
	if spec == "" {
		return errors.New("no file was named")
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", spec, err)
}

// open opens a file. A pipe is read into memory, as the parsers need two passes.
func open(ctx context.Context, path string) (*input, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	in := &input{content: file, file: file}
	if err := in.inspect(ctx); err != nil {
		in.close()
		return nil, err
	}
	return in, nil
}

// headSize is enough to tell a binary format, and for most images' headers.
const headSize = 1024

// maxPipe bounds what is held of a stream, which may have no end.
const maxPipe = 1 << 30

func (in *input) inspect(ctx context.Context) error {
	info, err := in.file.Stat()
	if err != nil {
		return err
	}
	if info.IsDir() {
		return errors.New("this is a folder, where a file is needed")
	}
	in.size = info.Size()
	if !info.Mode().IsRegular() {
		defer context.AfterFunc(ctx, in.close)()
		most := int64(min(maxPipe, memory.Available()/4))
		data, err := io.ReadAll(io.LimitReader(in.file, most))
		if err != nil {
			return cmp.Or(context.Cause(ctx), err)
		}
		if int64(len(data)) == most {
			return fmt.Errorf("the stream is over the limit of %d MiB; save it to a file", most>>20)
		}
		in.content, in.size = bytes.NewReader(data), int64(len(data))
	}
	in.head, err = in.start(nil, min(in.size, headSize))
	return err
}

// start returns the first n bytes, in buffer if it has room.
func (in *input) start(buffer []byte, n int64) ([]byte, error) {
	if err := limit.Fit(float64(n), "the file"); err != nil {
		return nil, err
	}
	buffer = slices.Grow(buffer[:0], int(n))[:n]
	return buffer, array.Fill(io.NewSectionReader(in.content, 0, n), buffer)
}

func (in *input) starts(magic string) bool { return bytes.HasPrefix(in.head, []byte(magic)) }

// close cannot lose anything, as the file was only read.
func (in *input) close() { _ = in.file.Close() }
