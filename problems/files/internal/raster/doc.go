// Package raster decodes images of every format to grey levels, and resizes them.
package raster
