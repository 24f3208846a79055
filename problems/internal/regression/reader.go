package regression

import (
	"context"

	"github.com/magma-opt/magma/problems/files"
)

// Reader reads a matrix in some other way than into this process. The A of its result is
// the whole matrix, and ends that of its last call.
type Reader func(ctx context.Context, req files.BlockRequest) (*files.Block, error)

type readerKey struct{}

// WithReader returns a context under which a problem's matrix is read by r.
func WithReader(ctx context.Context, r Reader) context.Context {
	return context.WithValue(ctx, readerKey{}, r)
}

// HasReader reports whether ctx comes from WithReader.
func HasReader(ctx context.Context) bool { return ctx.Value(readerKey{}) != nil }

func readBlock(ctx context.Context, req files.BlockRequest) (*files.Block, error) {
	if r, ok := ctx.Value(readerKey{}).(Reader); ok {
		return r(ctx, req)
	}
	return files.ReadBlock(ctx, nil, req)
}

// ReadData reads A and b from one file, or from several that each have some of the rows.
func ReadData(ctx context.Context, spec, target string, opts files.Options) (*files.Regression, error) {
	block, err := readBlock(ctx, files.BlockRequest{Spec: spec, Options: opts, WithResponse: true, Target: target})
	if err != nil {
		return nil, err
	}
	return &block.Regression, nil
}
