package raster

import (
	"bytes"
	"image"
	"image/gif"
	"io"
)

// decodeOpaqueGIF keeps the colour of the transparent entry of the palette, as
// a PNG does. The standard decoder makes it black.
func decodeOpaqueGIF(r io.Reader) (image.Image, error) {
	data, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	opaque := bytes.Clone(data)
	clearTransparency(opaque)
	if img, err := gif.Decode(bytes.NewReader(opaque)); err == nil {
		return img, nil
	}
	// The transparent entry may lie beyond the palette, and then has no colour.
	return gif.Decode(bytes.NewReader(data))
}

// clearTransparency walks the extensions before the first frame, in a file whose
// header has been read without fault.
func clearTransparency(data []byte) {
	const (
		screenFlagsAt, headerSize = 10, 13
		hasPalette, paletteBits   = 0x80, 0x07
		extension, control        = 0x21, 0xf9
		transparent               = 0x01
	)
	at := headerSize
	if flags := data[screenFlagsAt]; flags&hasPalette != 0 {
		at += 3 << (flags&paletteBits + 1)
	}
	for at+3 < len(data) && data[at] == extension {
		if data[at+1] == control {
			data[at+3] &^= transparent
		}
		// Blocks follow, each after its length, up to an empty one.
		at += 2
		for at < len(data) && data[at] != 0 {
			at += 1 + int(data[at])
		}
		at++
	}
}
