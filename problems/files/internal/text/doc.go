// Package text turns a file into lines, whatever its compression, encoding and
// line ends, and turns words into numbers. Every text format reads through it.
package text
