//go:build !linux

package shm

import (
	"errors"
	"os"
	"sync/atomic"
	"time"
)

const haveFutex = false

func anonymousFile() (*os.File, error) {
	f, err := os.CreateTemp("", "magma")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(f.Name()); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

func populate([]byte)                                   {}
func keepOutOfDumps([]byte)                             {}
func sleep(*atomic.Uint32, uint32, time.Duration, bool) {}
func wake(*atomic.Uint32)                               {}
func yield()                                            {}
