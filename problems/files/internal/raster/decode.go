package raster

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"

	"github.com/magma-opt/magma/problems/files/internal/limit"
	"github.com/magma-opt/magma/problems/files/internal/pnm"
)

// ErrNotImage says that the content is none of the formats.
var ErrNotImage = errors.New("not a PGM, PPM, PNG, JPEG, GIF, BMP or TIFF image")

type codec struct {
	name, magic string
	config      func(io.Reader) (image.Config, error)
	decode      func(io.Reader) (image.Image, error)
	// density is the most pixels that a byte of the file can stand for.
	density int
}

var codecs = []codec{
	{"PNG", "\x89PNG\r\n\x1a\n", png.DecodeConfig, png.Decode, 8 * 1032},
	{"JPEG", "\xff\xd8\xff", jpeg.DecodeConfig, jpeg.Decode, 1 << 11},
	{"GIF", "GIF87a", gif.DecodeConfig, gif.Decode, 1 << 14},
	{"GIF", "GIF89a", gif.DecodeConfig, decodeOpaqueGIF, 1 << 14},
	{"BMP", "BM", bmp.DecodeConfig, bmp.Decode, 8},
	{"TIFF", "II*\x00", tiff.DecodeConfig, tiff.Decode, 1 << 15},
	{"TIFF", "MM\x00*", tiff.DecodeConfig, tiff.Decode, 1 << 15},
}

func find(head []byte) *codec {
	for i, c := range codecs {
		// "BM" also starts a table with a column BMI; a bitmap has zeros in its header.
		if bytes.HasPrefix(head, []byte(c.magic)) && (c.name != "BMP" || len(head) > 17 && head[17] == 0 && head[16] == 0) {
			return &codecs[i]
		}
	}
	return nil
}

// Is reports whether a file that starts with head, of 32 bytes or more, is an image.
func Is(head []byte) bool { return pnm.Is(head) || find(head) != nil }

// Inspect reads the header from data, which may be only the start of a file of
// the given size.
func Inspect(data []byte, size int64) (Info, error) {
	if pnm.Is(data) {
		h, err := pnm.ReadHeader(data)
		if err == nil {
			err = limit.Holds(size, h.Width*h.Height, 1)
		}
		return Info{h.Width, h.Height, h.White}, err
	}
	c := find(data)
	if c == nil {
		return Info{}, ErrNotImage
	}
	config, err := c.config(bytes.NewReader(data))
	if err != nil {
		return Info{}, c.failed(err)
	}
	info := Info{config.Width, config.Height, 255}
	if m := config.ColorModel; m == color.Gray16Model || m == color.RGBA64Model || m == color.NRGBA64Model {
		info.White = 65535
	}
	if err := limit.Image(info.Width, info.Height); err != nil {
		return info, err
	}
	return info.turned(orientationOf(data)), limit.Holds(size*int64(c.density), info.Width*info.Height, 1)
}

func (c *codec) failed(err error) error {
	return fmt.Errorf("the %s image cannot be decoded: %w", c.name, err)
}

// Decode reads a whole file. The result may share memory with data.
func Decode(data []byte) (*Grey, error) {
	info, err := Inspect(data, int64(len(data)))
	if err != nil {
		return nil, err
	}
	c := find(data)
	if c == nil {
		return decodePNM(data, info)
	}
	img, err := c.decode(bytes.NewReader(data))
	if err != nil {
		return nil, c.failed(err)
	}
	o := orientationOf(data)
	return toGrey(img, info.turned(o)).upright(o), nil
}

func decodePNM(data []byte, info Info) (*Grey, error) {
	h, err := pnm.ReadHeader(data)
	if err != nil {
		return nil, err
	}
	samples, err := h.Samples(data)
	if err != nil {
		return nil, err
	}
	src := &Grey{info, samples}
	if h.Channels == 1 {
		return src, nil
	}
	g := newGrey(info)
	for i := range info.Width * info.Height {
		g.set(i, luma(src.at(3*i), src.at(3*i+1), src.at(3*i+2)))
	}
	return g, nil
}

// toGrey ignores transparency. A GIF's first frame may cover only a part of
// the image, and leaves the rest black.
func toGrey(img image.Image, info Info) *Grey {
	g := newGrey(info)
	area := img.Bounds().Intersect(image.Rect(0, 0, info.Width, info.Height))
	shift := 8
	if info.Deep() {
		shift = 0
	}
	level := func(c color.Color) uint32 {
		r, g, b := opaque(c)
		return luma(r>>shift, g>>shift, b>>shift)
	}
	var palette [256]byte
	if p, ok := img.(*image.Paletted); ok {
		for i, c := range p.Palette[:min(len(p.Palette), len(palette))] {
			palette[i] = byte(level(c))
		}
	}
	for y := area.Min.Y; y < area.Max.Y; y++ {
		start := y*info.Width + area.Min.X
		row := g.Pix[start:][:area.Dx()] // Only the 8-bit cases use it.
		switch src := img.(type) {
		case *image.Gray:
			copy(row, src.Pix[src.PixOffset(area.Min.X, y):])
		case *image.YCbCr:
			copy(row, src.Y[src.YOffset(area.Min.X, y):])
		case *image.Paletted:
			for x, index := range src.Pix[src.PixOffset(area.Min.X, y):][:len(row)] {
				row[x] = palette[index]
			}
		case *image.RGBA:
			lumaRow(row, src.Pix[src.PixOffset(area.Min.X, y):])
		case *image.NRGBA:
			lumaRow(row, src.Pix[src.PixOffset(area.Min.X, y):])
		default:
			for x := range row {
				g.set(start+x, level(img.At(area.Min.X+x, y)))
			}
		}
	}
	return g
}

func lumaRow(dst, rgba []byte) {
	for x := range dst {
		dst[x] = byte(luma(uint32(rgba[4*x]), uint32(rgba[4*x+1]), uint32(rgba[4*x+2])))
	}
}

// opaque returns a colour's 16-bit parts without its transparency.
func opaque(c color.Color) (r, g, b uint32) {
	switch stored := c.(type) {
	case color.NRGBA:
		stored.A = 0xff
		c = stored
	case color.NRGBA64:
		stored.A = 0xffff
		c = stored
	}
	r, g, b, _ = c.RGBA()
	return r, g, b
}
