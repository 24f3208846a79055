package table

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/limit"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

// vocabulary is the distinct cells of a column that may be text, in the order
// in which they turn up.
type vocabulary struct {
	index map[string]int
	words []word
}

type word struct {
	text     string
	firstRow int
	count    int
}

const (
	// wordBytes is about what one word takes, with its entry in the index.
	wordBytes = 150
	// wordsPerCheck is how many words are added between two looks at the memory.
	wordsPerCheck = 1 << 17
)

// add returns the code of the cell in the given row.
func (v *vocabulary) add(row int, cell string) (code float64, err error) {
	k, known := v.index[cell]
	if !known {
		if v.index == nil {
			v.index = map[string]int{}
		}
		k = len(v.words)
		v.index[cell] = k
		v.words = append(v.words, word{text: cell, firstRow: row})
		if len(v.words)%wordsPerCheck == 0 {
			err = limit.Fit(wordBytes*float64(len(v.words)), "a column of text")
		}
	}
	v.words[k].count++
	return float64(k), err
}

// isGap is isMissing for a column of text, in which "none" or "-" may be an answer.
func isGap(word string) bool {
	return isOneOf(word, "", "NA", "N/A", "#N/A", "#NV", "<NA>", "NaN", "NaT", "null", "?", ".")
}

var (
	// dressed matches a number with a currency or a percent sign.
	dressed = regexp.MustCompile(`^(?:[-+(]?\p{Sc}\pZ*-?[\d.,]+\)?|[-+]?[\d.,\pZ]+[%\p{Sc}])$`)
	// wholeFloat matches what pandas makes of a whole number in a column with gaps.
	wholeFloat = regexp.MustCompile(`^(-?\d+)\.0+$`)
)

// finite reads a word as a number.
func (w word) finite(mark byte) (v float64, ok bool) {
	v, ok = cell{text: []byte(w.text)}.number(mark)
	return v, ok && !math.IsNaN(v) && !math.IsInf(v, 0)
}

// census counts the cells of one kind.
type census struct {
	cells, distinct int
	first           word
}

func (c *census) add(w word) {
	if c.distinct == 0 {
		c.first = w
	}
	c.cells += w.count
	c.distinct++
}

// isText tells a column of text from one of numbers. If it is one of numbers
// but for some cells, the first of those is the stray.
func (v *vocabulary) isText(mark byte) (isText bool, stray *word) {
	var numbers, dressedUp, others census
	for _, w := range v.words {
		_, isNumber := w.finite(mark)
		switch {
		case isNumber:
			numbers.add(w)
		case isGap(w.text) || cell{text: []byte(w.text)}.isMissing():
		case dressed.MatchString(w.text):
			dressedUp.add(w)
		default:
			others.add(w)
		}
	}
	switch {
	case dressedUp.cells > others.cells:
		return false, &dressedUp.first
	case others.cells == 0:
		return false, nil
	case numbers.cells >= others.cells || numbers.distinct >= others.distinct:
		return false, &others.first
	}
	return true, nil
}

// settle replaces the codes in column j with numbers or, if it is text, with
// places in the sorted list of its words. Gaps become NaN.
func (g *grid) settle(c columns, j int, v *vocabulary, mark byte, data *array.Data) error {
	isText, stray := v.isText(mark)
	if slices.Contains(g.plan.text, j) {
		isText, stray = true, nil
	}
	if stray != nil {
		return fmt.Errorf("%s, %s: %s is not a finite number, in a column that seems to be of numbers; correct it, or take the column's values as categories with --categorical %s",
			data.Place(stray.firstRow), c.label(j), text.Quote([]byte(stray.text)), c.handle(j))
	}
	values := slices.Repeat([]float64{math.NaN()}, len(v.words))
	if isText {
		g.words[g.slots[j]] = v.sort(values)
	} else {
		for k, w := range v.words {
			if number, ok := w.finite(mark); ok {
				values[k] = number
			}
		}
	}
	for i := range g.rows {
		cell := g.at(i, j)
		*cell = values[int(*cell)]
	}
	return nil
}

// sort returns the words in order, each in one spelling, and sets the place of
// every code that is no gap.
func (v *vocabulary) sort(places []float64) []string {
	spelled := make([]string, len(v.words))
	for k, w := range v.words {
		spelled[k] = norm.NFC.String(strings.Join(strings.Fields(w.text), " "))
		spelled[k] = wholeFloat.ReplaceAllString(spelled[k], "$1")
	}
	sorted := slices.DeleteFunc(slices.Clone(spelled), isGap)
	slices.Sort(sorted)
	sorted = slices.Compact(sorted)
	for k, word := range spelled {
		if place, found := slices.BinarySearch(sorted, word); found {
			places[k] = float64(place)
		}
	}
	return sorted
}
