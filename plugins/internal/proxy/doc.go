// Package proxy implements the framework's interfaces by calls to plugins.
//
// A proxy has every optional interface, and knows from data which of them its
// original has. Methods that cannot return an error leave it in the level's Err.
package proxy
