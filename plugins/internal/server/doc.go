// Package server is the plugin's side of the protocol: it answers the host's
// calls from a table of parts.
package server
