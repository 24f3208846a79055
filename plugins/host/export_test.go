package host

// Inline returns c with or without shared memory, which some systems lack.
func (c Config) Inline(inline bool) Config {
	c.inline = inline
	return c
}
