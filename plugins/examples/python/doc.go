// Package python holds a problem plugin written in Python on the published
// protocol, and its test. docs/protocol.md says how to run it.
package python
