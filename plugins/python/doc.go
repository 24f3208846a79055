// Package python holds magma_plugin, the package with which plugins are written in
// Python, and its tests through the host. docs/python.md is its manual.
package python
