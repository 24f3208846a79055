// Package process starts a plugin, calls it, and ends it. Whatever the plugin
// does, a call returns, and its error names the plugin.
package process
