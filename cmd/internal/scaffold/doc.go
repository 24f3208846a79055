// Package scaffold writes the module of a new plugin, for "magma plugin new".
package scaffold
