package files

import (
	"context"
	"fmt"

	"github.com/magma-opt/magma/problems/files/internal/text"
)

// ReadLabels reads count labels, such as the group of each column or the fold
// of each row. They are a vector in any format, or text with one label a line
// or all on one line; count tells whether that has a header or row names.
// Labels that are all numbers come in their shortest form, so 1.0 equals 1.
func ReadLabels(ctx context.Context, spec string, count int, opts Options) ([]string, error) {
	opts.Drop = nil
	s, err := opts.parse()
	if err != nil {
		return nil, err
	}
	data, err := load(ctx, spec, request{settings: s, role: asVector, labels: count})
	if err != nil {
		return nil, err
	}
	labels := data.Labels
	if labels == nil {
		values, err := vectorOf(data)
		if err != nil {
			return nil, about(spec, err)
		}
		for _, v := range values {
			labels = append(labels, text.Shortest(v))
		}
	}
	if len(labels) != count {
		return nil, fmt.Errorf("%s: the file has %s, not %d", spec, text.Count(len(labels), "label"), count)
	}
	return labels, nil
}
