package raster

import (
	"bytes"
	"encoding/binary"
)

// orientation is the Exif tag by which a camera says how a JPEG or TIFF is to be
// turned or mirrored: 1 for upright, to 8. From 5 on, rows become columns.
type orientation int

func (o orientation) transposes() bool { return o >= 5 }

// orientationOf returns 1 unless data is a JPEG or a TIFF with a sound tag.
func orientationOf(data []byte) orientation {
	const app1, startOfScan = 0xe1, 0xda
	if c := find(data); c != nil && c.name == "TIFF" {
		return exifOrientation(data) // Exif data is itself laid out as a TIFF file.
	}
	data, isJPEG := bytes.CutPrefix(data, []byte("\xff\xd8"))
	for isJPEG && len(data) >= 4 && data[0] == 0xff && data[1] != startOfScan {
		end := 2 + int(binary.BigEndian.Uint16(data[2:]))
		if end < 4 || end > len(data) {
			break
		}
		if exif, ok := bytes.CutPrefix(data[4:end], []byte("Exif\x00\x00")); ok && data[1] == app1 {
			return exifOrientation(exif)
		}
		data = data[end:]
	}
	return 1
}

// exifOrientation searches the first directory, whose entries take 12 bytes.
func exifOrientation(exif []byte) orientation {
	const tag = 0x0112
	if len(exif) < 8 {
		return 1
	}
	var order binary.ByteOrder = binary.LittleEndian
	if exif[0] == 'M' {
		order = binary.BigEndian
	}
	at := int(order.Uint32(exif[4:]))
	if at+2 > len(exif) {
		return 1
	}
	entries := exif[at+2:]
	for n := order.Uint16(exif[at:]); n > 0 && len(entries) >= 12; n, entries = n-1, entries[12:] {
		if o := orientation(order.Uint16(entries[8:])); order.Uint16(entries) == tag && o >= 1 && o <= 8 {
			return o
		}
	}
	return 1
}

// upright returns the image as a viewer shows it.
func (g *Grey) upright(o orientation) *Grey {
	if o == 1 {
		return g
	}
	dst := newGrey(g.turned(o))
	for i := range dst.Width * dst.Height {
		x, y := i%dst.Width, i/dst.Width
		if o.transposes() {
			x, y = y, x
		}
		if o == 2 || o == 3 || o == 7 || o == 8 {
			x = g.Width - 1 - x
		}
		if o == 3 || o == 4 || o == 6 || o == 7 {
			y = g.Height - 1 - y
		}
		dst.set(i, g.at(y*g.Width+x))
	}
	return dst
}

func (i Info) turned(o orientation) Info {
	if o.transposes() {
		i.Width, i.Height = i.Height, i.Width
	}
	return i
}
