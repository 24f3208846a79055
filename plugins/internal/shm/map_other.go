//go:build !unix

package shm

import "errors"

// Create fails: a process here cannot inherit a descriptor.
func Create() (*Memory, error) { return nil, errors.ErrUnsupported }

// Inherit fails likewise.
func Inherit(int) (*Memory, error) { return nil, errors.ErrUnsupported }

// Close has nothing to do.
func (*Memory) Close() error { return nil }
