// Package builtin holds the problems and operators that come with magma. They
// are served through package sdk like anybody's, by the host's own executable,
// so that one binary is a whole install.
package builtin
