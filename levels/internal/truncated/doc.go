// Package truncated is the coarse model that levels.Truncated describes.
package truncated
