// Package display writes for a person at a terminal: tables, the summary of a
// solve, and the progress line.
package display
