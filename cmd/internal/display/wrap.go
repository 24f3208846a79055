package display

import (
	"fmt"
	"io"
	"strings"

	"github.com/mattn/go-runewidth"
)

// Screen is the width that every table and paragraph fits.
const Screen = 80

// Paragraph writes a text in lines that fit the screen. The first starts with lead,
// and the others with as many spaces.
func Paragraph(w io.Writer, lead, text string) {
	for _, line := range wrap(Plain(text), Screen-len(lead)) {
		fmt.Fprintln(w, lead+line)
		lead = strings.Repeat(" ", len(lead))
	}
}

// Heading is Paragraph for a title that ends in a bracket, which gets a line of its own if
// the two do not fit on one.
func Heading(w io.Writer, text string) {
	bracket := strings.LastIndex(text, " (")
	if bracket > 0 && runewidth.StringWidth(text) > Screen {
		Paragraph(w, "", text[:bracket])
		text = text[bracket+1:]
	}
	Paragraph(w, "", text)
}

// OneLine returns as much of a text as fits the screen after so many columns.
func OneLine(after int, text string) string {
	return runewidth.Truncate(Plain(text), max(Screen-after, narrowest), "...")
}

// wrap breaks a text into lines of at most the given width, at spaces where it can.
func wrap(text string, width int) (lines []string) {
	for runewidth.StringWidth(text) > width {
		head := runewidth.Truncate(text, width, "")
		if head == "" {
			break // One character is wider than the line.
		}
		// A space just after the head will do as well as one within it.
		space := strings.LastIndexByte(text[:len(head)+1], ' ')
		if space > 0 {
			head = text[:space]
		}
		lines = append(lines, head)
		text = strings.TrimLeft(text[len(head):], " ")
		if text == "" {
			return lines
		}
	}
	return append(lines, text)
}
