package files

import (
	"context"
	"fmt"
	"image"
	"image/png"
	"io"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/limit"
	"github.com/magma-opt/magma/problems/files/internal/raster"
)

// Image is a grey image.
type Image struct {
	Width, Height int
	// Pix holds the pixels row by row, from 0 for black to 1 for white.
	Pix []float64
}

// ReadImage reads a PGM, PPM, PNG, JPEG, GIF, BMP or TIFF image, turned to
// grey and brought to the size opts.Resize if that is set.
func ReadImage(path string, opts Options) (*Image, error) {
	s, err := opts.parse()
	if err != nil {
		return nil, err
	}
	in, err := open(context.Background(), path)
	if err != nil {
		return nil, about(path, err)
	}
	defer in.close()
	grey, err := s.decode(in, new([]byte))
	if err != nil {
		return nil, about(path, err)
	}
	img := &Image{grey.Width, grey.Height, make([]float64, grey.Width*grey.Height)}
	grey.Levels(img.Pix)
	for i := range img.Pix {
		img.Pix[i] /= float64(grey.White)
	}
	return img, nil
}

func normalize(v []float64) []float64 {
	floats.Scale(unitScale(floats.Dot(v, v)), v)
	return v
}

// unitScale returns the factor that gives unit norm, and 1 for a zero vector.
func unitScale(squares float64) float64 {
	if squares == 0 {
		return 1
	}
	return 1 / math.Sqrt(squares)
}

func (img *Image) encodePNG(w io.Writer) error {
	if img.Width < 1 || img.Height < 1 || len(img.Pix) != img.Width*img.Height {
		return fmt.Errorf("%d pixels do not make a %dx%d image", len(img.Pix), img.Width, img.Height)
	}
	grey := image.NewGray(image.Rect(0, 0, img.Width, img.Height))
	for i, v := range img.Pix {
		if v > 0 {
			grey.Pix[i] = uint8(math.Round(255 * min(v, 1)))
		}
	}
	return png.Encode(w, grey)
}

// WritePNG writes an 8-bit PNG, whole or not at all, clipping pixels to [0, 1].
func WritePNG(path string, img *Image) error { return WriteAtomic(path, img.encodePNG) }

// decode reads an image through buffer, which the result may share.
func (s *settings) decode(in *input, buffer *[]byte) (grey *raster.Grey, err error) {
	if !raster.Is(in.head) {
		return nil, raster.ErrNotImage
	}
	if *buffer, err = in.start(*buffer, in.size); err != nil {
		return nil, err
	}
	grey, err = raster.Decode(*buffer)
	if err != nil || s.width == 0 {
		return grey, err
	}
	if err := limit.Fit(grey.ResizeBytes(s.width, s.height), "--resize "+s.Resize); err != nil {
		return nil, err
	}
	return grey.Resize(s.width, s.height), nil
}

// imageMatrix returns an image's levels or, for a vector, one unit column.
func (r *request) imageMatrix(in *input) (linalg.Matrix, error) {
	grey, err := r.decode(in, new([]byte))
	if err != nil {
		return nil, err
	}
	if r.role != asVector && !grey.Deep() {
		return linalg.NewBytes(grey.Height, grey.Width, grey.Pix, linalg.RowMajor, nil), nil
	}
	levels := make([]float64, grey.Width*grey.Height)
	grey.Levels(levels)
	if r.role == asVector {
		return linalg.NewDense(len(levels), 1, normalize(levels), linalg.ColMajor), nil
	}
	return linalg.NewDense(grey.Height, grey.Width, levels, linalg.RowMajor), nil
}
