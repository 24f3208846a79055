// Package proxy implements the framework's parts and problems by calls to plugins.
// Package remote does the same for their levels.
//
// A proxy has every optional interface, and knows from data which of them its
// original has. Methods that cannot return an error leave it in the level's Err.
package proxy
