package checkpoint

import (
	"fmt"
	"time"

	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/files"
)

// File is the checkpoint of one solve.
type File struct {
	path  string
	saved *state // as it was read, or nil
	state

	isStale bool      // the state has changed since it was written
	restEnd time.Time // of the rest after the last write
	err     error     // of that write
}

// Open reads the checkpoint at path, if there is one, and makes sure that it can be written.
func Open(path string) (*File, error) {
	saved, err := read(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &File{path: path, saved: saved}, files.CheckWritable(path)
}

// Begin takes the problem that is about to be solved, and refuses it if the file is for another.
func (f *File) Begin(name string, in *problems.Instance) (err error) {
	f.Problem, err = identify(name, in)
	if err != nil || f.saved == nil {
		return err
	}
	if err := f.Problem.differs(f.saved.Problem); err != nil {
		return fmt.Errorf("%s is the checkpoint of another problem: %w; remove it, or choose another name", f.path, err)
	}
	f.Points, f.saved = f.saved.Points, nil
	return nil
}

// Point returns what is known of point k, from 0, or nil.
func (f *File) Point(k int) *Point {
	if k >= len(f.Points) {
		return nil
	}
	return &f.Points[k]
}

// Keep replaces point k, which may also be the next after those that are known.
func (f *File) Keep(k int, p Point) {
	if k == len(f.Points) {
		f.Points = append(f.Points, p)
	}
	f.Points[k], f.isStale = p, true
}

// Save writes the file if that IsDue. It does nothing for a nil File.
func (f *File) Save() {
	if f != nil && f.IsDue() {
		_ = f.Flush() // A solve is worth going on with, and the next write may succeed.
	}
}

// IsDue reports whether the file has rested long enough since it was last written.
func (f *File) IsDue() bool { return !time.Now().Before(f.restEnd) }

// Flush writes what has changed. It returns an error if the file is not up to date.
func (f *File) Flush() error {
	// A rest is this many times as long as the write before it, which bounds the share of writing.
	const restFactor = 20
	if f.isStale {
		began := time.Now()
		f.err = f.write(f.path)
		f.isStale, f.restEnd = f.err != nil, time.Now().Add(restFactor*time.Since(began))
	}
	return f.err
}
