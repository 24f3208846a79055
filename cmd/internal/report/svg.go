package report

import (
	"fmt"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// svgCanvas writes each text with the width for which it was laid out. A viewer that
// lacks our font then squeezes its own into the same place, where a wider one would
// run into its neighbours or off the picture.
type svgCanvas struct {
	*vgsvg.Canvas
	widths []vg.Length // of the texts, in order
}

// FillString implements vg.Canvas.
func (c *svgCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.widths = append(c.widths, face.Width(text))
	c.Canvas.FillString(face, at, text)
}

// element returns the svg element. The canvas has escaped all text, so a tag can only be its own.
func (c *svgCanvas) element() string {
	const (
		textTag = "<text "
		ownFont = "font-family:Liberation Sans"
		// The first two have the widths of Liberation Sans.
		otherFonts = ",Arial,Helvetica,sans-serif"
	)
	var document strings.Builder
	_, _ = c.WriteTo(&document) // A Builder does not fail.
	svg := document.String()
	svg = svg[strings.Index(svg, "<svg"):]

	pieces := strings.Split(svg, textTag)
	for k, width := range c.widths {
		rest := strings.Replace(pieces[k+1], ownFont, ownFont+otherFonts, 1)
		pieces[k+1] = fmt.Sprintf(`textLength="%.5g" lengthAdjust="spacingAndGlyphs" %s`, width.Points(), rest)
	}
	return strings.Join(pieces, textTag)
}
