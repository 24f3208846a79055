package files

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// WriteAtomic writes a file whole or not at all: write fills a new file beside
// path, which then takes its place. The writer is buffered and remembers its
// first error, so write need not check each call.
//
// A link is followed and an existing file keeps its permissions. A device or a
// pipe cannot be replaced, and is written directly.
func WriteAtomic(path string, write func(io.Writer) error) error {
	out, err := create(path)
	if err != nil {
		return about(path, err)
	}
	defer out.discard()
	buffer := bufio.NewWriterSize(out, 1<<16)
	if err := cmp.Or(write(buffer), buffer.Flush()); err != nil {
		return about(path, err)
	}
	return about(path, out.commit())
}

// CheckWritable reports whether WriteAtomic could write path, and changes
// nothing. Call it before long work.
func CheckWritable(path string) error {
	if info, err := os.Stat(path); err == nil && isStream(info) {
		return nil // Opening a pipe would end it for its reader.
	}
	out, err := create(path)
	if err == nil {
		out.discard()
	}
	return about(path, err)
}

func isStream(info fs.FileInfo) bool { return !info.IsDir() && !info.Mode().IsRegular() }

// output is a file that will be renamed to final, unless that is empty.
type output struct {
	*os.File
	final string
}

func create(path string) (*output, error) {
	old, err := os.Stat(path)
	switch {
	case path == "" || err != nil && !errors.Is(err, fs.ErrNotExist):
		return nil, err
	case err == nil && old.IsDir():
		return nil, errors.New("this is a folder; name a file")
	case err == nil:
		// Renaming would replace a write-protected file too.
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil || isStream(old) {
			return &output{File: file}, err
		}
		if err := file.Close(); err != nil {
			return nil, err
		}
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return nil, err
		}
	}
	dir := filepath.Dir(path)
	file, err := os.OpenFile(filepath.Join(dir, ".magma-"+rand.Text()[:12]+".tmp"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("the folder %s does not exist", dir)
	} else if err != nil {
		return nil, err
	}
	if old != nil {
		_ = file.Chmod(old.Mode().Perm()) // Some file systems have no permissions.
	}
	return &output{file, path}, nil
}

func (o *output) commit() error {
	if o.final == "" {
		return o.Close()
	}
	if err := cmp.Or(o.Sync(), o.Close()); err != nil {
		return err
	}
	return os.Rename(o.Name(), o.final)
}

// discard removes what commit has not renamed.
func (o *output) discard() {
	_ = o.Close()
	if o.final != "" {
		_ = os.Remove(o.Name())
	}
}
