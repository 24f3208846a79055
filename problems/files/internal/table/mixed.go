package table

import (
	"context"
	"fmt"

	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

// readWords is a third pass, over just the columns that hold more than numbers
// and gaps. A table without any is spared it.
func (p *parser) readWords(ctx context.Context, source *text.Source, data *array.Data) error {
	vocabularies := make([]*vocabulary, p.width)
	last := -1
	for j, slot := range p.slots {
		if slot != skipped && p.seen[j].words.Load() {
			vocabularies[j], last = &vocabulary{}, j
		}
	}
	if last < 0 {
		return nil
	}
	i, legacy := 0, false
	err := source.Batches(ctx, unfinished, func(lines []text.Line) error {
		for _, line := range p.records(lines) {
			if i == p.rows {
				return text.ErrChanged
			}
			assumed, err := p.collect(i, line, vocabularies[:last+1])
			if err != nil {
				return err
			}
			i, legacy = i+1, legacy || assumed
		}
		return nil
	})
	if err != nil {
		return err
	}
	if i < p.rows {
		return text.ErrChanged
	}
	if legacy {
		data.Notef("the text is not UTF-8, and was read as Windows-1252 (set with --encoding)")
	}
	for j, v := range vocabularies {
		if v == nil {
			continue
		}
		if err := p.settle(p.columns(), j, v, p.mark, data); err != nil {
			return err
		}
	}
	return nil
}

// collect stores the codes of row i, and reports whether it assumed an encoding.
func (p *parser) collect(i int, line text.Line, vocabularies []*vocabulary) (assumed bool, err error) {
	rest, _, err := p.skipEmpty(line, line.Text, p.margin)
	for j := 0; j < len(vocabularies) && err == nil; j++ {
		var c cell
		c, rest, _ = p.cut(rest)
		if vocabularies[j] != nil {
			word, legacy := c.name()
			assumed = assumed || legacy
			*p.at(i, j), err = vocabularies[j].add(i, word)
		}
	}
	return assumed, err
}

// checkBooleans notes the columns of True and False, and refuses one that has
// other numbers too, in which they are more likely a slip.
func (p *parser) checkBooleans(data *array.Data) error {
	var found []string
	for j, slot := range p.slots {
		if _, isText := p.words[slot]; isText || !p.seen[j].booleans.Load() {
			continue
		}
		for i := range p.rows {
			if v := *p.at(i, j); v < 0 || v > 1 || v > 0 && v < 1 {
				return fmt.Errorf("%s has both True or False and, on %s, the number %v; correct one of them", p.label(j), data.Place(i), v)
			}
		}
		found = append(found, p.label(j))
	}
	if found != nil {
		data.Notef("True and False were read as 1 and 0 in %s", text.List(found, 3))
	}
	return nil
}
