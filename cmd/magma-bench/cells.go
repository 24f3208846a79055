package main

import (
	"math"
	"strings"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/framework/linalg"
)

// absent fills a cell that has no figure.
const absent = "-"

// above marks a lower bound.
func above(bound bool) string {
	if bound {
		return "> "
	}
	return ""
}

func shape(a linalg.Matrix) string {
	m, n := a.Dims()
	return display.Count(m) + " x " + display.Count(n)
}

// per gives bytes in some unit, if they are known.
func per(bytes, unit float64, suffix string) string {
	if bytes == 0 {
		return absent
	}
	return display.Count(int(math.Round(bytes/unit))) + suffix
}

// escape keeps text from being read as Markdown's table syntax or as HTML.
func escape(s string) string {
	return strings.NewReplacer("|", `\|`, "<", "&lt;").Replace(display.Plain(s))
}

// growth remembers times by series and size.
type growth map[string][]struct{ size, seconds float64 }

// note adds a time, and gives it over that of a tenth of the size, if there is one.
func (g growth) note(series string, size int, seconds float64) string {
	g[series] = append(g[series], struct{ size, seconds float64 }{float64(size), seconds})
	for _, earlier := range g[series] {
		if math.Abs(float64(size)/earlier.size-10) < 0.1 {
			return display.Ratio(seconds / earlier.seconds)
		}
	}
	return absent
}

// excess gives how far an objective lies above the optimum.
func excess(objective, optimum float64) string {
	percent := 100 * (objective/optimum - 1)
	switch {
	case math.IsNaN(percent):
		return absent
	case percent >= 1000:
		return display.Ratio(objective / optimum)
	}
	return strings.TrimSuffix(display.Ratio(max(percent, 0)), "x") + "%"
}
