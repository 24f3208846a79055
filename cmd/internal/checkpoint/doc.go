// Package checkpoint keeps the progress of a solve in a file, from which the same command
// can resume. docs/formats.md has the format.
package checkpoint
