//go:build !linux

package process

// awaitTerminalStop cannot tell here why a child has stopped.
func awaitTerminalStop(int) bool { return false }
