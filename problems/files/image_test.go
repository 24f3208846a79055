package files_test

import (
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"
	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files"
)

func picture(encode func(io.Writer, image.Image) error, img image.Image) string {
	var b strings.Builder
	check(encode(&b, img))
	return b.String()
}

func encodeGIF(w io.Writer, img image.Image) error  { return gif.Encode(w, img, nil) }
func encodeTIFF(w io.Writer, img image.Image) error { return tiff.Encode(w, img, nil) }

func imageFiles() []example {
	// Red, green, blue and white, with their BT.601 lumas.
	area := image.Rect(0, 0, 2, 2)
	colours := &image.NRGBA{Pix: []byte{255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255, 255, 255, 255, 255}, Stride: 8, Rect: area}
	paletted := &image.Paletted{Pix: []byte{0, 1, 2, 3}, Stride: 2, Rect: area,
		Palette: color.Palette{colours.At(0, 0), colours.At(1, 0), colours.At(0, 1), colours.At(1, 1)}}
	want, deep := grid{{76, 150}, {29, 255}}, grid{{258, 65535}}
	return []example{
		{name: "raw PGM", content: "P5\n# note\n2 2\n255\n\x4c\x96\x1d\xff", want: want},
		{name: "plain PGM", content: "P2 2 2 255 76 150 # note\n29\n255", want: want},
		{name: "first pixel a line feed", content: "P5 2 1 255\n\n ", want: grid{{10, 32}}},
		{name: "CRLF header", content: "P5\r\n2 1\r\n255\r\nab", want: grid{{97, 98}}},
		{name: "16-bit PGM", content: "P5 2 1 65535\n\x01\x02\xff\xff", want: deep},
		{name: "plain 16-bit PGM", content: "P2 2 1 65535 258 65535", want: deep},
		{name: "raw PPM", content: "P6 2 2 255\n\xff\x00\x00\x00\xff\x00\x00\x00\xff\xff\xff\xff", want: want},
		{name: "plain 16-bit PPM", content: "P3 2 1 65535 258 258 258 65535 65535 65535", want: deep},
		{name: "PNG", content: picture(png.Encode, colours), want: want},
		{name: "16-bit PNG", content: picture(png.Encode, &image.Gray16{Pix: []byte{1, 2, 255, 255}, Stride: 4, Rect: image.Rect(0, 0, 2, 1)}), want: deep},
		{name: "GIF", content: picture(encodeGIF, paletted), want: want},
		{name: "BMP", content: picture(bmp.Encode, colours), want: want},
		{name: "TIFF", content: picture(encodeTIFF, colours), want: want},
		{name: "shrunk", content: "P2 2 2 255 0 100 100 200", opts: files.Options{Resize: "1x1"}, want: grid{{100}}},
		{name: "stretched", content: "P2 1 1 15 5", opts: files.Options{Resize: "2x1"}, want: grid{{85, 85}}},
		{name: "cut short", content: "P5 2 2 255\nabc", says: "cut short"},
		{name: "too bright", content: "P2 1 1 15 16", says: "maximum"},
		{name: "no pixels", content: "P5 0 2 255\n", says: "no pixels"},
		{name: "cut PNG", content: picture(png.Encode, colours)[:50], says: "PNG"},
	}
}

func TestImages(t *testing.T) { run(t, imageFiles()) }

// photograph is 16x8 and black but for its top left corner.
func photograph(orientation uint16) string {
	img := image.NewGray(image.Rect(0, 0, 16, 8))
	img.Pix[0] = 255
	plain := picture(func(w io.Writer, m image.Image) error { return jpeg.Encode(w, m, &jpeg.Options{Quality: 100}) }, img)
	exif := "Exif\x00\x00MM\x00*" + raw[uint16](big, 0, 8, 1, 0x112, 3, 0, 1, orientation, 0, 0, 0)
	return plain[:2] + "\xff\xe1" + raw(big, uint16(len(exif)+2)) + exif + plain[2:]
}

func TestPhotographsStandUpright(t *testing.T) {
	// Width, and the x and y of the bright corner.
	for i, want := range [][3]int{{16, 0, 0}, {16, 15, 0}, {16, 15, 7}, {16, 0, 7}, {8, 0, 0}, {8, 7, 0}, {8, 7, 15}, {8, 0, 15}} {
		path := file(t, photograph(uint16(i+1)))
		img := must(files.ReadImage(path, files.Options{}))
		at := floats.MaxIdx(img.Pix)
		same(t, [3]int{img.Width, at % img.Width, at / img.Width}, want)
		same(t, must(files.ReadGallery(t.Context(), filepath.Dir(path), files.Options{}, nil)).Width, want[0])
	}
}

func near(t *testing.T, got, want []float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-15) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestImageAsVector(t *testing.T) {
	path := file(t, "P2 2 2 5 0 3 4 0")
	near(t, must(files.ReadVector(t.Context(), path, files.Options{})), []float64{0, 0.6, 0.8, 0})
	near(t, must(files.ReadImage(path, files.Options{})).Pix, []float64{0, 0.6, 0.8, 0})
	same(t, must(files.ReadVector(t.Context(), file(t, "P2 2 1 255 0 0"), files.Options{})), []float64{0, 0})
	_, err := files.ReadImage(file(t, "1,2\n"), files.Options{})
	refused(t, err, "not a PGM")
}

func TestWritePNG(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.png")
	succeeded(t, files.WritePNG(path, &files.Image{Width: 2, Height: 2, Pix: []float64{-1, 0.2, 7, math.NaN()}}))
	same(t, must(files.ReadImage(path, files.Options{})).Pix, []float64{0, 0.2, 1, 0})
	refused(t, files.WritePNG(path, &files.Image{Width: 2, Height: 2}), "2x2")
}

func TestGallery(t *testing.T) {
	dir := t.TempDir()
	const face = "P2 2 1 255 30 40"
	put(dir, "b/1.pgm", face)
	put(dir, "b.pgm", "P2 2 1 255 0 0")
	put(dir, "a/subject.happy", picture(encodeGIF, &image.Paletted{Pix: []byte{0, 1}, Stride: 2, Rect: image.Rect(0, 0, 2, 1), Palette: color.Palette{color.White, color.Black}}))
	for name, content := range map[string]string{"b/2.pgm.bad": face, "b/._1.pgm": face, ".cache/1.pgm": face, "b/list.info": "1.pgm\n", "Thumbs.db": ""} {
		put(dir, name, content)
	}
	_ = os.Symlink(dir, filepath.Join(dir, "b", "loop")) // Not every system allows links.

	var calls []int
	g, err := files.ReadGallery(t.Context(), dir, files.Options{}, func(done, total int) { calls = append(calls, done, total) })
	succeeded(t, err)
	same(t, g.Names, []string{"a/subject.happy", "b.pgm", "b/1.pgm"})
	same(t, [3]int{g.Width, g.Height, g.Skipped}, [3]int{2, 1, 5})
	same(t, calls, []int{1, 3, 2, 3, 3, 3})
	mentions(t, g.Notes[0], "5 stray files")
	_, order, _ := g.A.(*linalg.Bytes).Raw()
	same(t, order, linalg.ColMajor)
	near(t, gridOf(g.A)[0], []float64{1, 0, 0.6})
	near(t, gridOf(g.A)[1], []float64{0, 0, 0.8})

	put(dir, "c/deep.pgm", "P2 2 1 65535 4000 3000")
	near(t, gridOf(must(files.ReadMatrix(t.Context(), dir, files.Options{})).A)[0], []float64{1, 0, 0.6, 0.8})

	put(dir, "a/large.pgm", "P2 2 2 255 1 1 1 1")
	_, err = files.ReadMatrix(t.Context(), dir, files.Options{})
	refused(t, err, "a/large.pgm is 2x2", "--resize 2x1")
	rows, cols := must(files.ReadMatrix(t.Context(), dir, files.Options{Resize: "3x2"})).A.Dims()
	same(t, [2]int{rows, cols}, [2]int{6, 5})

	put(dir, "a/large.pgm", "P2 2 1 255 1")
	_, err = files.ReadMatrix(t.Context(), dir, files.Options{})
	refused(t, err, "large.pgm", "cut short")

	_, err = files.ReadMatrix(t.Context(), t.TempDir(), files.Options{})
	refused(t, err, "no PGM")
}

func BenchmarkGallery(b *testing.B) {
	dir := b.TempDir()
	for i := range 2300 {
		put(dir, fmt.Sprintf("%02d/%04d.pgm", i%38, i), "P5 168 192 255\n"+strings.Repeat("x", 168*192))
	}
	for b.Loop() {
		must(files.ReadGallery(b.Context(), dir, files.Options{}, nil))
	}
}
