package display

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"golang.org/x/term"
)

// Pictures draws grey images of one size side by side, under their captions, if
// standard output, to which w leads, is a terminal with colour and room for them.
// A character holds two pixels, one above the other, each the mean of a square
// of the image.
func Pictures(w io.Writer, width int, captions []string, images ...[]float64) {
	const cells = 24
	columns, _, err := term.GetSize(int(os.Stdout.Fd()))
	if err != nil || columns < (cells+2)*len(images) || os.Getenv("NO_COLOR") != "" || os.Getenv("TERM") == "dumb" {
		return
	}
	side, white := (width+cells-1)/cells, slices.Max(images[0])
	grey := func(image []float64, left, top int) int {
		sum := 0.0
		for i := range side * side {
			sum += image[(top+i/side)*width+left+i%side]
		}
		return 232 + int(23*min(max(sum/float64(side*side)/white, 0), 1)+0.5) // The 24 greys of xterm.
	}
	var b strings.Builder
	for _, caption := range captions {
		fmt.Fprintf(&b, "  %-*s", width/side, caption)
	}
	for top := 0; top+2*side <= len(images[0])/width; top += 2 * side {
		b.WriteString("\n")
		for _, image := range images {
			b.WriteString("  ")
			for left := 0; left+side <= width; left += side {
				fmt.Fprintf(&b, "\x1b[38;5;%d;48;5;%dm▀", grey(image, left, top), grey(image, left, top+side))
			}
			b.WriteString("\x1b[0m")
		}
	}
	fmt.Fprint(w, b.String(), "\n\n")
}
