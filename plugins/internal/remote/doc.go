// Package remote is a level that lives in another process. The host reaches a plugin's
// levels through it, and a plugin the levels that the host has lent to it.
//
// A remote level has every optional interface, and knows from data which of them its
// original has. Methods that cannot return an error leave it in the level's Err.
package remote
