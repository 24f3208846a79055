package main

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// An "output" block in the manual shows what the commands before it print. It may leave
// out lines, and is held to the rest, but for what depends on the machine.

var (
	// Times, their ratios, the processor, and numbers that are mostly rounding.
	ofTheMachine = regexp.MustCompile(`>?[\d.,]+( ms\b| s\b|x\b)|\d+ threads?, .* kernels|\d\.\de-\d+| 0 `)
	number       = regexp.MustCompile(`\d[\d,]*(\.\d+)?`)
)

// wantShown fails unless the shown lines are among those printed, in order.
func wantShown(t *testing.T, shown, printed string) {
	t.Helper()
	rest := strings.Split(printed, "\n")
	for line := range strings.Lines(shown) {
		if strings.TrimSpace(line) == "" {
			continue
		}
		i := slices.IndexFunc(rest, func(candidate string) bool { return isShownAs(candidate, line) })
		if i < 0 {
			t.Fatalf("the manual shows %q, which was not printed:\n%s", line, strings.Join(rest, "\n"))
		}
		rest = rest[i+1:]
	}
}

func isShownAs(printed, shown string) bool {
	// Other vector kernels round otherwise, which moves a long count of iterations a little.
	const slack = 0.1
	words, numbers := dissect(printed)
	shownWords, shownNumbers := dissect(shown)
	return words == shownWords && slices.EqualFunc(numbers, shownNumbers, func(a, b float64) bool { return math.Abs(a-b) <= slack*b })
}

// dissect returns a line without its numbers, and those.
func dissect(line string) (words string, numbers []float64) {
	line = ofTheMachine.ReplaceAllString(strings.TrimRight(line, "\n")+" ", " ")
	for _, digits := range number.FindAllString(line, -1) {
		v, _ := strconv.ParseFloat(strings.ReplaceAll(digits, ",", ""), 64)
		numbers = append(numbers, v)
	}
	return strings.Join(strings.Fields(number.ReplaceAllString(line, "#")), " "), numbers
}

func TestShownLinesAreHeldToTheirFacts(t *testing.T) {
	const shown = "  magma  converged  1.50 ms  1.00x  0  8.9e-08  4,000 cycles"
	for printed, want := range map[string]bool{
		"magma converged 2.31 s 12.5x 1.9e-14 9.1e-08 4,100 cycles": true,
		"magma stalled 1.50 ms 1.00x 0 8.9e-08 4,000 cycles":        false,
		"magma converged 1.50 ms 1.00x 0 8.9e-08 5,000 cycles":      false,
	} {
		if isShownAs(printed, shown) != want {
			t.Errorf("%q is shown as %q: want %v", printed, shown, want)
		}
	}
}
