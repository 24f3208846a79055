package display

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"
)

// Table is text in columns.
type Table struct {
	// Align has an 'l' or an 'r' for each column.
	Align string
	// Header may be nil.
	Header []string
	Rows   [][]string
}

// Add appends a row.
func (t *Table) Add(cells ...string) { t.Rows = append(t.Rows, cells) }

// gutter stands between two columns.
const gutter = "  "

// lines returns the header, if there is one, and the rows.
func (t Table) lines() [][]string {
	if t.Header == nil {
		return t.Rows
	}
	return append([][]string{t.Header}, t.Rows...)
}

// widths returns those of the columns on a screen.
func (t Table) widths() []int {
	widths := make([]int, len(t.Align))
	for _, row := range t.lines() {
		for i, cell := range row {
			widths[i] = max(widths[i], runewidth.StringWidth(Plain(cell)))
		}
	}
	return widths
}

// width returns that of the widest line.
func (t Table) width() int { return span(t.widths()) }

// Plain spells out control characters, so that a name from a file can neither
// break a line nor steer the terminal.
func Plain(s string) string {
	var b strings.Builder
	for _, r := range s {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// Seconds gives a time to three digits, in a unit that suits it.
func Seconds(s float64) string {
	unit := "s"
	if s < 0.9995 {
		s, unit = 1000*s, "ms"
	}
	return threeDigits(s) + " " + unit
}

// Ratio gives a factor to three digits, as in "12.5x".
func Ratio(r float64) string { return threeDigits(r) + "x" }

func threeDigits(v float64) string {
	switch {
	case v >= 99.95:
		return Count(int(math.Round(v)))
	case v >= 9.995:
		return fmt.Sprintf("%.1f", v)
	}
	return fmt.Sprintf("%.2f", v)
}

// Count groups the digits of n >= 0 in threes.
func Count(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", Count(n/1000), n%1000)
}

// Counted returns n with its noun, as in "1 cycle" and "2 cycles".
func Counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(n) + " " + noun
}

// Small gives a certificate or an error to two digits.
func Small(v float64) string {
	switch {
	case math.IsNaN(v):
		return "unknown"
	case v == 0:
		return "0"
	}
	return fmt.Sprintf("%.1e", v)
}

// Objective gives an objective to more digits than the default tolerance proves.
func Objective(v float64) string {
	if math.IsNaN(v) {
		return "unknown"
	}
	return fmt.Sprintf("%.9g", v)
}

// Words turns a name such as "relative-duality-gap" into words.
func Words(name string) string { return strings.NewReplacer("-", " ", "_", " ").Replace(name) }
