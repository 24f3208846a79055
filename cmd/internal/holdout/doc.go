// Package holdout measures the accuracy of recognition: it takes probes out of a
// gallery, hides a square of each, and counts those that are still named correctly.
package holdout
