package host

import "github.com/magma-opt/magma/problems"

// Inline returns c with or without shared memory, which some systems lack.
func (c Config) Inline(inline bool) Config {
	c.inline = inline
	return c
}

// Prefer puts a recipe before the general ones, as a later release may.
func Prefer(r problems.Recipe) (restore func()) {
	before := general
	general = append([]problems.Recipe{r}, general...)
	return func() { general = before }
}
