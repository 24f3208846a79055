// Package problems says what the command line needs of a problem beyond its
// [framework.Level]: parameters, loading, the parts that suit it, and how to
// read its answer. The built-in problems are in the packages under it.
package problems
