package limit

import (
	"fmt"

	"github.com/magma-opt/magma/problems/memory"
)

const (
	// Dimension is the most rows or columns of a matrix. A sparse matrix costs
	// memory for each even when it has no entries.
	Dimension = 1 << 28
	// maxPixels is the most pixels in one image.
	maxPixels = 1 << 28
	// Line is the most bytes in one line of text.
	Line = 1 << 28

	// Packed data may grow to swellFree bytes at any ratio, and further at up
	// to swellRatio. Measured data packs 2 to 20 times; only padding does more.
	swellFree  = 1 << 30
	swellRatio = 200
)

// Fit refuses more bytes than the memory that is left. Fuzz tests make it stricter.
var Fit = memory.Check

// Shape refuses dimensions that are negative or too large.
func Shape(rows, cols int) error {
	if rows < 0 || cols < 0 {
		return fmt.Errorf("the shape %d x %d is negative", rows, cols)
	}
	if rows > Dimension || cols > Dimension {
		return fmt.Errorf("the shape %d x %d is over the limit of %d rows or columns", rows, cols, Dimension)
	}
	return nil
}

// Dense refuses a matrix of size-byte entries that memory cannot hold.
func Dense(rows, cols, size int) error {
	if err := Shape(rows, cols); err != nil {
		return err
	}
	return Fit(float64(rows)*float64(cols)*float64(size), fmt.Sprintf("a %d x %d matrix", rows, cols))
}

// Sparse refuses a sparse matrix that memory cannot hold while it is sorted,
// which takes the triplets and two compressed copies.
func Sparse(rows, cols, entries int) error {
	if err := Shape(rows, cols); err != nil {
		return err
	}
	return Fit(40*float64(entries)+16*float64(rows+cols), fmt.Sprintf("a %d x %d matrix with %d entries", rows, cols, entries))
}

// MaxSwell returns the most bytes that compressed data may unpack to.
func MaxSwell(packed int64) int64 { return max(swellFree, swellRatio*packed) }

// Swell refuses compressed data that unpacks to far more than real data does.
func Swell(packed, unpacked int64) error {
	if unpacked > MaxSwell(packed) {
		return fmt.Errorf("%d compressed bytes swell past the limit of 1 GiB and %d times their size; if that is meant, save the data uncompressed", packed, swellRatio)
	}
	return nil
}

// Unpacked is Swell for a size that a header claims for deflated data, which
// cannot grow more than 1032 times.
func Unpacked(packed, claimed int64) error {
	if claimed < 0 || claimed/1032 > packed {
		return fmt.Errorf("the header claims %d bytes, more than %d compressed bytes can hold", uint64(claimed), packed)
	}
	return Swell(packed, claimed)
}

// Holds refuses a count of size-byte values that is more than the bytes left.
func Holds(left int64, count, size int) error {
	if count < 0 || int64(count) > left/int64(size) {
		return fmt.Errorf("the header claims %d values, but the file holds at most %d: it is cut short or damaged", count, max(left, 0)/int64(size))
	}
	return nil
}

// PerPixel is the most bytes that decoding an image takes for each pixel.
const PerPixel = 16

// Image refuses an image that is empty or too large.
func Image(width, height int) error {
	if width < 1 || height < 1 {
		return fmt.Errorf("the image is %dx%d, so it has no pixels", width, height)
	}
	if width > maxPixels/height {
		return fmt.Errorf("the image is %dx%d, over the limit of %d pixels", width, height, maxPixels)
	}
	return Fit(PerPixel*float64(width*height), fmt.Sprintf("a %dx%d image", width, height))
}
