// Magma minimises f + g, with f smooth and convex and g convex with a cheap
// prox, by multilevel accelerated methods. Problems and operators run as
// plugins; for the built-in ones, magma starts its own executable.
//
// Run "magma --help" for the commands, or see docs/cli.md. Their code is in
// cmd/internal/cli, and the tests that run them as a user would are here.
package main
