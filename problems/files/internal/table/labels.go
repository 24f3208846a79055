package table

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/magma-opt/magma/problems/files/internal/text"
)

// ReadLabels reads labels, one a line or all on one line. They may be words, so
// only their count can tell them from a header or from row names. If no reading
// has that count, it returns the plainest one, for the caller to refuse.
func ReadLabels(ctx context.Context, source *text.Source, count int, o Options) ([]string, error) {
	lines, err := labelLines(ctx, source, count, o.SkipLines)
	if err != nil {
		return nil, err
	}
	var labels []string
	if len(lines) <= 2 && len(lines) < count {
		labels = labelsAcross(lines[len(lines)-1], count, o)
	} else {
		labels, err = labelsDown(lines, count, o)
	}
	if err != nil {
		return nil, err
	}
	for i, label := range labels {
		if isGap(label) && len(labels) == count {
			return nil, fmt.Errorf("label %d is %q, so %w", i+1, label, errMissing)
		}
	}
	return shortenNumbers(labels), nil
}

// labelLines returns the lines that hold the labels and their header. A line
// that starts like a comment is one only above them: #2 may be a label.
func labelLines(ctx context.Context, source *text.Source, count, skip int) ([]text.Line, error) {
	var all []text.Line
	err := source.Batches(ctx, unfinished, func(lines []text.Line) error {
		for _, line := range lines {
			if line.Number > skip && !delimiter(',').isBlank(line.Text) && !delimiter(';').isBlank(line.Text) {
				all = append(all, text.Line{Text: bytes.Clone(line.Text), Number: line.Number})
			}
		}
		if len(all) > count+sampleLines {
			return fmt.Errorf("the file has far more lines than the %d labels that are needed", count)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for len(all) > 0 && len(all) != count && isComment(all[0].Text) {
		all = all[1:]
	}
	if len(all) == 0 {
		return nil, ErrNoRows
	}
	return all, nil
}

// labelDelimiter returns the first delimiter that parts every line.
func labelDelimiter(lines []text.Line, o Options) delimiter {
	if o.Delimiter != 0 {
		return delimiter(o.Delimiter)
	}
	for _, d := range []delimiter{'\t', ';', ',', '|'} {
		whole := func(line text.Line) bool { return len(d.split(line.Text)) == 1 }
		if !slices.ContainsFunc(lines, whole) {
			return d
		}
	}
	return ' '
}

func names(cells []cell) []string {
	all := make([]string, len(cells))
	for j, c := range cells {
		all[j], _ = c.name()
	}
	return all
}

// labelsAcross reads one line, which may start with a name or end with a delimiter.
func labelsAcross(line text.Line, count int, o Options) []string {
	labels := names(labelDelimiter([]text.Line{line}, o).split(line.Text))
	if len(labels) > count && labels[len(labels)-1] == "" {
		labels = labels[:len(labels)-1]
	}
	if len(labels) == count+1 && isHeading(labels[0], labels[1:]) {
		return labels[1:]
	}
	return labels
}

// labelsDown reads one label a line.
func labelsDown(lines []text.Line, count int, o Options) ([]string, error) {
	body := lines
	headed := o.Header != Absent && len(lines) == count+1
	if headed {
		body = lines[1:]
	}
	d := labelDelimiter(body, o)
	rows := make([][]string, len(body))
	for i, line := range body {
		rows[i] = names(d.split(line.Text))
	}
	labels := make([]string, len(body))
	named := hasRowNames(rows) && (d != ' ' || !slices.ContainsFunc(body, isPhrase))
	for i, row := range rows {
		switch {
		case named:
			labels[i] = row[1]
		case len(row) == 1 || len(row) == 2 && row[1] == "":
			labels[i] = row[0]
		case d == ' ':
			labels[i], _ = cell{text: trim(body[i].Text)}.name()
		default:
			return nil, body[i].Errorf("%s is more than a row's name and its label; pick a column with FILE:COLUMN", text.Quote(body[i].Text))
		}
	}
	if top := names(d.split(lines[0].Text)); headed && o.Header == Detect && !isHeading(top[0], labels) && (!named || top[0] == "0") {
		return nil, lines[0].Errorf("there are %d labels, not %d; if %s is a header, say so with --header yes", count+1, count, text.Quote(lines[0].Text))
	}
	return labels, nil
}

// hasRowNames reports whether each row is a name of its own and a label.
func hasRowNames(rows [][]string) bool {
	seen := map[string]bool{}
	filled := false
	for _, row := range rows {
		if len(row) != 2 || seen[row[0]] {
			return false
		}
		seen[row[0]] = true
		filled = filled || row[1] != ""
	}
	return filled
}

// isPhrase reports whether a line may be one label of several words.
func isPhrase(line text.Line) bool {
	return !slices.ContainsFunc(delimiter(' ').split(line.Text), func(c cell) bool { return c.quoted || c.isNumber() })
}

// isHeading reports whether first is a name for the labels, and not one too many.
func isHeading(first string, labels []string) bool {
	return !cell{text: []byte(first)}.isNumber() && !slices.Contains(labels, first)
}

// shortenNumbers gives each number one spelling, if all the labels are numbers.
func shortenNumbers(labels []string) []string {
	// Beyond this, two whole numbers can be the same float64.
	const exact = 1 << 53
	short := make([]string, len(labels))
	for i, label := range labels {
		v, ok := text.Parse([]byte(label), '.')
		if !ok || max(v, -v) >= exact {
			return labels
		}
		short[i] = text.Shortest(v)
	}
	return short
}
