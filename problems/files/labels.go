package files

import (
	"context"
	"fmt"
	"math"

	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

// ReadLabels reads count labels, such as the group of each column or the fold
// of each row. They are a vector in any format, or text with one label a line
// or all on one line; count tells whether that has a header or row names.
// Labels that are all numbers come in their shortest form, so 1.0 equals 1.
func ReadLabels(ctx context.Context, spec string, count int, opts Options) ([]string, error) {
	opts.Drop, opts.SamplesInColumns = nil, false
	s, err := opts.parse()
	if err != nil {
		return nil, err
	}
	s.table.Mixed = true
	data, err := load(ctx, spec, request{settings: s, role: asVector, labels: count})
	if err != nil {
		return nil, err
	}
	labels, err := labelsOf(data)
	if err != nil {
		return nil, about(spec, err)
	}
	if len(labels) != count {
		return nil, fmt.Errorf("%s: the file has %s, not %d", spec, text.Count(len(labels), "label"), count)
	}
	return labels, nil
}

func labelsOf(data *array.Data) ([]string, error) {
	if data.Labels != nil {
		return data.Labels, nil
	}
	values, err := vectorOf(data)
	if err != nil {
		return nil, err
	}
	labels := make([]string, len(values))
	for i, v := range values {
		switch {
		case math.IsNaN(v):
			return nil, fmt.Errorf("label %d is missing", i+1)
		case len(data.Words) > 0:
			labels[i] = data.Words[0][int(v)]
		default:
			labels[i] = text.Shortest(v)
		}
	}
	return labels, nil
}
