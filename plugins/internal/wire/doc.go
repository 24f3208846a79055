// Package wire is what the host and the SDK have in common: the handshake, and
// the translation of the framework's values to messages and back. Whatever it
// decodes it also validates, so that a faulty plugin cannot make the host panic.
package wire
