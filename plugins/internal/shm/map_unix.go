//go:build unix

package shm

import (
	"errors"
	"math"
	"os"

	"golang.org/x/sys/unix"
)

// Create returns new memory.
func Create() (*Memory, error) {
	f, err := anonymousFile()
	if err != nil {
		return nil, err
	}
	if err := f.Truncate(int64(fileSize)); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return mapFile(f)
}

// Inherit maps the memory that the host passed as descriptor fd.
func Inherit(fd int) (*Memory, error) {
	// A wrapper may have closed the descriptor, and its number been used again.
	var stat unix.Stat_t
	if err := unix.Fstat(fd, &stat); err != nil || uint64(stat.Size) != fileSize {
		return nil, errors.New("the descriptor of the shared memory was not inherited")
	}
	unix.CloseOnExec(fd)
	return mapFile(os.NewFile(uintptr(fd), "shared memory"))
}

func mapFile(f *os.File) (*Memory, error) {
	data, err := unix.Mmap(int(f.Fd()), 0, int(min(fileSize, math.MaxInt)), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	keepOutOfDumps(data)
	return &Memory{file: f, data: data}, nil
}

// Close unmaps the memory. No slice of it may be used afterwards.
func (m *Memory) Close() error {
	if m == nil {
		return nil
	}
	return errors.Join(unix.Munmap(m.data), m.file.Close())
}
