//go:build !linux

package huge

// Make returns n zeros.
func Make[T byte | int | float64](n int) []T { return make([]T, n) }
