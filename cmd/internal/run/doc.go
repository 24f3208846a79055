// Package run solves a problem that a plugin has loaded, keeps the clock, and
// turns the outcome into the user's terms.
package run
