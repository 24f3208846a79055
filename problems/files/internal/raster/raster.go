package raster

import (
	"encoding/binary"
	"image"
	"math/bits"
	"slices"

	"golang.org/x/image/draw"
)

// Info is what an image's header says.
type Info struct {
	Width, Height int
	White         int // the level of white: above 255 for 16 bits
}

// Deep reports whether a level takes two bytes.
func (i Info) Deep() bool { return i.White > 255 }

// Grey is an image's levels, row by row, with the high byte first if Deep.
type Grey struct {
	Info
	Pix []byte
}

func newGrey(info Info) *Grey {
	size := info.Width * info.Height
	if info.Deep() {
		size *= 2
	}
	return &Grey{info, make([]byte, size)}
}

func (g *Grey) at(i int) uint32 {
	if g.Deep() {
		return uint32(g.Pix[2*i])<<8 | uint32(g.Pix[2*i+1])
	}
	return uint32(g.Pix[i])
}

func (g *Grey) set(i int, level uint32) {
	if g.Deep() {
		g.Pix[2*i], g.Pix[2*i+1] = byte(level>>8), byte(level)
	} else {
		g.Pix[i] = byte(level)
	}
}

// Levels writes every level to dst.
func (g *Grey) Levels(dst []float64) {
	for i := range dst {
		dst[i] = float64(g.at(i))
	}
}

// SumOfSquares returns the exact sum over the levels of an 8-bit image.
//
// It costs as much as reading a PGM, so it squares two levels at once: modulo
// 2^64, (a + b 2^32)(b + a 2^32) = ab + (a^2 + b^2) 2^32. Neither half
// overflows within a block.
func (g *Grey) SumOfSquares() float64 {
	const lanes, block = 0xff_0000_00ff, 1 << 15
	pair := func(w uint64) uint64 { return (w & lanes) * bits.RotateLeft64(w&lanes, 32) }
	var total uint64
	for pix := range slices.Chunk(g.Pix, block) {
		var sum uint64
		for ; len(pix) >= 8; pix = pix[8:] {
			w := binary.LittleEndian.Uint64(pix)
			sum += pair(w) + pair(w>>8) + pair(w>>16) + pair(w>>24)
		}
		total += sum >> 32
		for _, v := range pix {
			total += uint64(v) * uint64(v)
		}
	}
	return float64(total)
}

// luma weighs the colours as ITU-R BT.601 does, in 16-bit fixed point.
func luma(r, g, b uint32) uint32 { return (19595*r + 38470*g + 7471*b + 1<<15) >> 16 }

// ResizeBytes returns the memory that Resize takes for an image of this size.
func (i Info) ResizeBytes(width, height int) float64 {
	const (
		// The scaler first changes the width alone, into four floats a pixel.
		perHalfway = 32
		perResult  = 5  // in colour, and then in grey
		perLine    = 64 // the filter's weights for a row or a column
	)
	if width == i.Width && height == i.Height {
		return 0
	}
	lines := float64(width + height + i.Width + i.Height)
	return float64(width)*(perHalfway*float64(i.Height)+perResult*float64(height)) + perLine*lines
}

// Resize returns the image at another size and the same depth. The triangle
// filter widens as the image shrinks, so that every pixel counts.
func (g *Grey) Resize(width, height int) *Grey {
	if width == g.Width && height == g.Height {
		return g
	}
	from, to := image.Rect(0, 0, g.Width, g.Height), image.Rect(0, 0, width, height)
	if g.White == 255 {
		// The scaler is fast only into RGBA.
		dst, small := image.NewRGBA(to), newGrey(Info{width, height, 255})
		draw.BiLinear.Scale(dst, to, &image.Gray{Pix: g.Pix, Stride: g.Width, Rect: from}, from, draw.Src, nil)
		for i := range small.Pix {
			small.Pix[i] = dst.Pix[4*i]
		}
		return small
	}
	src, dst := g.stretch(65535), newGrey(Info{width, height, 65535})
	draw.BiLinear.Scale(&image.Gray16{Pix: dst.Pix, Stride: 2 * width, Rect: to}, to,
		&image.Gray16{Pix: src.Pix, Stride: 2 * g.Width, Rect: from}, from, draw.Src, nil)
	if g.Deep() {
		return dst
	}
	return dst.stretch(255)
}

// stretch returns the image with another level for white.
func (g *Grey) stretch(white int) *Grey {
	s := newGrey(Info{g.Width, g.Height, white})
	old := uint32(g.White)
	for i := range g.Width * g.Height {
		s.set(i, (min(g.at(i), old)*uint32(white)+old/2)/old)
	}
	return s
}
