// Package result defines the JSON that the commands print, for those that
// write it and those that read it.
package result
