// Package gc sets the collector's headroom to suit a solve.
package gc
