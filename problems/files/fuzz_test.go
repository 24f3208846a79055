package files_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files"
	"github.com/magma-opt/magma/problems/files/internal/limit"
)

// fuzz demands of any content an error of one line, or a sound and finite matrix.
func fuzz(f *testing.F, seeds []example, wrap func([]byte) []byte) {
	fit := limit.Fit
	limit.Fit = func(bytes float64, what string) error {
		if bytes > 8<<20 {
			return errors.New(what + " is too large to fuzz")
		}
		return nil
	}
	f.Cleanup(func() { limit.Fit = fit })
	for _, e := range seeds {
		f.Add([]byte(e.content), byte(0))
		f.Add([]byte(e.content), byte(3))
	}
	f.Fuzz(func(t *testing.T, content []byte, mode byte) {
		if wrap != nil {
			content = wrap(content)
		}
		m, err := files.ReadContent(t.Context(), content, mode)
		if err != nil {
			if strings.Contains(err.Error(), "\n") || strings.Contains(err.Error(), "changed while") {
				t.Fatal(err)
			}
			return
		}
		if sparse, ok := m.(*linalg.Sparse); ok {
			succeeded(t, sparse.Validate())
		}
		if mayHaveGaps := mode&3 == 3; m != nil && !mayHaveGaps {
			if i, j, found := linalg.FindNonFinite(m, false); found {
				t.Fatalf("entry (%d, %d) is %v", i, j, m.At(i, j))
			}
		}
	})
}

func FuzzTable(f *testing.F)        { fuzz(f, append(savedTables(), oddTables()...), nil) }
func FuzzSvmlight(f *testing.F)     { fuzz(f, svmlightFiles(), nil) }
func FuzzMatrixMarket(f *testing.F) { fuzz(f, matrixMarketFiles(), nil) }
func FuzzNumPy(f *testing.F)        { fuzz(f, numpyFiles(), nil) }
func FuzzMATLAB(f *testing.F)       { fuzz(f, matlabFiles(), nil) }
func FuzzImage(f *testing.F)        { fuzz(f, append(imageFiles(), example{content: photograph(6)}), nil) }

// FuzzSparseNpz builds the archive itself, as mutations seldom pass its checksums.
// The bytes are the format, the shape, the data's shape and then the indices.
func FuzzSparseNpz(f *testing.F) {
	var seeds []example
	for format := range byte(5) {
		seeds = append(seeds, example{content: string([]byte{format, 2, 2, 2, 0, 0, 2, 0, 1, 0, 1, 2})})
	}
	fuzz(f, seeds, func(b []byte) []byte {
		if len(b) < 7 {
			return b
		}
		ints := func(b []byte) string { return npyFile("'|i1'", "False", fmt.Sprintf("(%d,)", len(b)), string(b)) }
		shape, count := "", 1
		for d, n := range b[3:6] {
			if d == 0 || n > 0 {
				shape, count = shape+fmt.Sprintf("%d, ", n%8), count*int(n%8)
			}
		}
		cut := 7 + min(int(b[6]), len(b)-7)
		first, second := ints(b[7:cut]), ints(b[cut:])
		return []byte(npzFile(
			"format", npyFile("'|S3'", "False", "()", []string{"csr", "csc", "coo", "bsr", "dia"}[b[0]%5]), "shape", ints(b[1:3]),
			"data", npyFile("'|u1'", "True", "("+shape+")", strings.Repeat("x", count)),
			"indices", first, "row", first, "offsets", first, "indptr", second, "col", second))
	})
}
