//go:build !linux

package memory

// budgets returns a fixed ceiling, since these systems grow their swap on demand.
func budgets() []budget {
	return []budget{{total: 256 << 30, source: "that a process may take"}}
}
