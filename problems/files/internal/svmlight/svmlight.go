package svmlight

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/limit"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

var firstPair = regexp.MustCompile(`(?:^|[\r\n])(?:\x{feff})?[ \t]*(?:[-+\x{2212}]?[\d.,]+(?:[eE][-+]?\d+)?[ \t]+)?(?:qid|\d+):[-+\x{2212}]?[\w.]+(?:[-+]\d+)?(?:[ \t]+\d+:|[ \t]*(?:[\r\n#]|$))`)

// A table may hold times like 12:30, but then it mostly starts with names.
var firstWord = regexp.MustCompile(`^[\s\x{feff}]*(?:#[^\r\n]*[\r\n]\s*)*[\pL"]`)

// Is reports whether text that starts with head is svmlight.
func Is(head []byte) bool {
	return bytes.IndexByte(head, ':') >= 0 && !firstWord.Match(head) && firstPair.Match(head)
}

// Read returns the features, with the labels as the response. With a nil base,
// indices count from 0 if any is 0, and otherwise from 1.
func Read(ctx context.Context, source *text.Source, base *int) (*array.Data, error) {
	samples, labels, err := Samples(ctx, source, base)
	if err != nil {
		return nil, err
	}
	if len(samples.Index) == 0 {
		return nil, ErrNoPairs
	}
	data := &array.Data{Response: labels}
	first := SettleBase(data, base, int(slices.Min(samples.Index)))
	for k := range samples.Index {
		samples.Index[k] -= int32(first)
	}
	samples.Rows = int(slices.Max(samples.Index)) + 1
	if err := limit.Sparse(len(labels), samples.Rows, len(samples.Index)); err != nil {
		return nil, err
	}
	data.Matrix = samples.Transpose()
	return data, nil
}

// ErrNoPairs refuses a file of labels alone.
var ErrNoPairs = errors.New("the svmlight file has no INDEX:VALUE pairs")

// Samples returns a column for each line, with the indices as they are written and in
// that order. Its number of rows is not set.
func Samples(ctx context.Context, source *text.Source, base *int) (samples *linalg.Sparse, labels []float64, err error) {
	r := reader{rows: linalg.Sparse{Ptr: []int{0}}}
	if base != nil {
		r.lowest = *base
	}
	if err := source.Batches(ctx, nil, r.count); err != nil {
		return nil, nil, err
	}
	rows := len(r.rows.Ptr) - 1
	r.labels, r.rows.Cols = make([]float64, rows), rows
	r.rows.Index, r.rows.Value = make([]int32, r.rows.Ptr[rows]), make([]float64, r.rows.Ptr[rows])
	if err := source.Batches(ctx, nil, r.parse); err != nil {
		return nil, nil, err
	}
	if r.done != rows {
		return nil, nil, text.ErrChanged
	}
	return &r.rows, r.labels, nil
}

// SettleBase returns the index of the first column, given the least in the file, and notes it in data.
func SettleBase(data *array.Data, base *int, least int) (first int) {
	if base != nil {
		first = *base
		data.Notef("svmlight indices count from %d", first)
	} else {
		first = min(1, least)
		data.Notef("svmlight indices taken to count from %d (set with --svmlight-base)", first)
	}
	data.Schema.SvmlightBase = &first
	return first
}

type reader struct {
	rows   linalg.Sparse // the transpose, with each line's indices in the file's order
	labels []float64
	lowest int // index allowed
	done   int
}

// samples drops comments, and the lines that hold nothing else.
func samples(lines []text.Line) []text.Line {
	for i := range lines {
		content, _, _ := bytes.Cut(lines[i].Text, []byte("#"))
		lines[i].Text = bytes.TrimSpace(content)
	}
	return slices.DeleteFunc(lines, func(l text.Line) bool { return len(l.Text) == 0 })
}

// split returns a line's label and its pairs, without the query id.
func split(line []byte) (label, pairs []byte) {
	label, pairs = text.Word(line)
	if word, rest := text.Word(pairs); bytes.HasPrefix(word, []byte("qid:")) {
		return label, rest
	}
	return label, pairs
}

func (r *reader) count(lines []text.Line) error {
	total := r.rows.Ptr[len(r.rows.Ptr)-1]
	for _, line := range samples(lines) {
		_, pairs := split(line.Text)
		total += bytes.Count(pairs, []byte(":"))
		r.rows.Ptr = append(r.rows.Ptr, total)
	}
	return limit.Fit(24*float64(total+len(r.rows.Ptr)), "the matrix")
}

func (r *reader) parse(lines []text.Line) error {
	lines = samples(lines)
	first := r.done
	r.done += len(lines)
	if r.done > len(r.labels) {
		return text.ErrChanged
	}
	return text.Each(len(lines), func(i int) error {
		if err := r.sample(first+i, lines[i].Text); err != nil {
			return lines[i].Errorf("%w", err)
		}
		return nil
	})
}

func (r *reader) sample(row int, line []byte) (err error) {
	label, pairs := split(line)
	if bytes.ContainsRune(label, ':') {
		return fmt.Errorf("the line starts with %s, not with a label", text.Quote(label))
	}
	if r.labels[row], err = text.Value(label, false); err != nil {
		return fmt.Errorf("label: %w", err)
	}
	indices, values := r.rows.Column(row)
	ascending := true
	k := 0
	for pairs = text.TrimLeft(pairs); len(pairs) > 0; k++ {
		index, n := text.ScanIndex(pairs)
		if n == 0 || n == len(pairs) || pairs[n] != ':' || k == len(indices) {
			word, _ := text.Word(pairs)
			return fmt.Errorf("%s is not INDEX:VALUE", text.Quote(word))
		}
		if index < r.lowest {
			return errors.New("index 0 cannot be with --svmlight-base 1")
		}
		if index > limit.Dimension {
			return fmt.Errorf("index %s is over the limit of %d columns", text.Quote(pairs[:n]), limit.Dimension)
		}
		if values[k], pairs, err = text.Next(pairs[n+1:], false); err != nil {
			return fmt.Errorf("index %d: %w", index, err)
		}
		indices[k] = int32(index)
		ascending = ascending && (k == 0 || indices[k-1] < indices[k])
	}
	if k < len(indices) {
		return text.ErrChanged
	}
	if !ascending {
		sorted := slices.Sorted(slices.Values(indices))
		for k := 1; k < len(sorted); k++ {
			if sorted[k] == sorted[k-1] {
				return fmt.Errorf("index %d is repeated", sorted[k])
			}
		}
	}
	return nil
}
