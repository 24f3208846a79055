//go:build !linux

package limit

// systemMemory returns a fixed ceiling, since these systems grow their swap on demand.
func systemMemory() int64 { return 256 << 30 }
