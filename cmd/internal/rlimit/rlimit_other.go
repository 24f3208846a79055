//go:build !linux

package rlimit

// Fit does nothing on this system.
func Fit() {}

// Threads returns wanted.
func Threads(wanted int) int { return wanted }

// Watch does nothing on this system.
func Watch() {}
