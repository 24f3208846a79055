package regression

import (
	"context"
	"fmt"
	"strings"

	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/files"
)

// Read reads A and b from a file each.
func Read(ctx context.Context, a, b string, opts files.Options) (*files.Regression, error) {
	// b goes first: it is small, and a mistake in its name should not cost the wait for A.
	response, err := files.ReadVector(ctx, b, opts)
	if err != nil {
		return nil, fmt.Errorf("--b: %w", err)
	}
	matrix, err := files.ReadMatrix(ctx, a, opts)
	if err != nil {
		return nil, fmt.Errorf("--A: %w", err)
	}
	if err := files.CheckShapes(matrix.A, response); err != nil {
		return nil, fmt.Errorf("%s and %s: %w", a, b, err)
	}
	return &files.Regression{Data: *matrix, B: response}, nil
}

// Describe returns the details of the data: its shape, and what the reader assumed.
func Describe(data *files.Regression) []problems.Detail {
	m, n := data.A.Dims()
	details := []problems.Detail{{Name: "rows", Value: float64(m)}, {Name: "columns", Value: float64(n)}}
	if data.Target != "" {
		details = append(details, problems.Detail{Name: "target", Text: data.Target})
	}
	if len(data.Notes) > 0 {
		details = append(details, problems.Detail{Name: "notes", Text: strings.Join(data.Notes, "; ")})
	}
	return details
}
