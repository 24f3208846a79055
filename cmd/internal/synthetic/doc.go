// Package synthetic generates face-like dictionaries and occluded probes, for
// the demo, benchmarks and tests. The same seed gives the same images.
package synthetic
