package spread

import "github.com/magma-opt/magma/problems/files"

// Network is the collective calls of MPI, with rank 0 as their root. All ranks make the same
// calls in the same order, and none makes two at once. A failure ends every rank.
//
// The words of a message need not be numbers, and only Sum may change their bits.
type Network interface {
	files.Team
	// Broadcast copies rank 0's v to that of the others, which has the same length.
	Broadcast(v []float64)
	// Summon is a Broadcast for which the others may have to wait long.
	Summon(v []float64)
	// Scatter cuts rank 0's v into runs of the given sizes, and copies run k to the v of
	// rank k. Run 0 stays where it is. Only rank 0 needs the sizes.
	Scatter(v []float64, sizes []int)
	// Gather is the reverse of Scatter.
	Gather(v []float64, sizes []int)
	// Sum adds the v of the others to that of rank 0.
	Sum(v []float64)

	// Alert is no collective call: a rank makes it alone, and at most once. Soon after,
	// Alerted is true on rank 0.
	Alert()
	Alerted() bool
}

// Traffic is the communication of a solve.
type Traffic struct {
	// Rounds counts the collective calls.
	Rounds int
	// Bytes counts what rank 0 sent or received, with a broadcast or a sum as one message.
	Bytes int
}

// metered is rank 0's Network, with its Traffic. Exchange serves only for reading, and is left out.
type metered struct {
	Network
	Traffic
}

func (m *metered) count(words int) {
	if m.Size() > 1 {
		m.Rounds++
		m.Bytes += 8 * words
	}
}

func (m *metered) Broadcast(v []float64) {
	m.count(len(v))
	m.Network.Broadcast(v)
}

func (m *metered) Summon(v []float64) {
	m.count(len(v))
	m.Network.Summon(v)
}

func (m *metered) Scatter(v []float64, sizes []int) {
	m.count(len(v) - sizes[0])
	m.Network.Scatter(v, sizes)
}

func (m *metered) Gather(v []float64, sizes []int) {
	m.count(len(v) - sizes[0])
	m.Network.Gather(v, sizes)
}

func (m *metered) Sum(v []float64) {
	m.count(len(v))
	m.Network.Sum(v)
}
