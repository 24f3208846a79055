package files

import (
	"bytes"
	"context"

	"github.com/magma-opt/magma/framework/linalg"
)

// ReadContent reads a file from memory, for fuzzing. mode picks the role and the options.
func ReadContent(ctx context.Context, content []byte, mode byte) (linalg.Matrix, error) {
	opts := Options{Header: []string{"", "", "yes", "no"}[mode>>2&3], Decimal: []string{"", "", "point", "comma"}[mode>>4&3]}
	if mode&64 != 0 {
		opts.Drop = []string{"1"}
	}
	opts.SamplesInColumns = mode&128 != 0
	s, err := opts.parse()
	if err != nil {
		return nil, err
	}
	s.table.Mixed = mode&3 == 3
	r := request{settings: s, role: min(role(mode&3), asRegression)}
	data, err := r.read(ctx, &input{content: bytes.NewReader(content), size: int64(len(content)), head: content[:min(len(content), headSize)]})
	if err != nil {
		return nil, err
	}
	err = r.finish(data)
	return data.Matrix, err
}
