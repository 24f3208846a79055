// Package cli is the command line of magma: its commands, flags and exit codes.
//
// A file adds a command by appending its constructor to commands or
// pluginCommands, in init. The tests that run the commands are in cmd/magma.
package cli
