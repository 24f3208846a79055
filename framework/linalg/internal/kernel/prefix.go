//go:build (amd64 || arm64) && !noasm

package kernel

// whole returns the end of the longest range from `from` whose length is a
// multiple of step, a power of two. Without assembly that range is empty.
func whole(from, to, step int) int {
	if inUse == plain {
		return from
	}
	return from + (to-from)&^(step-1)
}
