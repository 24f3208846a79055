// Package report writes the HTML pages of "magma compare" and "magma recognize".
// Each is one file with no script and no outside reference, in which names
// from users' files stay text.
package report
