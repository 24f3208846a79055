// Package builtin serves the problems and operators that come with magma. They
// go through package sdk like anybody's, in the host's own executable, so that
// one binary is a whole install.
package builtin
