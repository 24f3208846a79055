package kernel

// set is an instruction set. Each architecture numbers its own, so that a processor
// with one also has those before it.
type set int

// plain is the Go twins alone.
const plain set = 0

var inUse = detect()

// Name returns the name of the instruction set in use.
func Name() string { return setNames[inUse] }
