package files_test

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"runtime"
	"strings"
	"testing"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files"
)

func svmlightFiles() []example {
	base := func(b int) files.Options { return files.Options{SvmlightBase: &b} }
	want := grid{{0.5, 0, 2}, {0, 0, 0}, {0, -1, 0}}
	return []example{
		{name: "base 1", content: "1 1:0.5 3:2\n0\n-1 2:-1\n", want: want, says: "from 1|--svmlight-base"},
		{name: "base 0", content: "1 0:0.5 2:2\n0\n-1 1:-1\n", want: want, says: "from 0"},
		{name: "base set", content: "1 1:5\n", opts: base(0), want: grid{{0, 5}}, says: "from 0"},
		{name: "comments, qid and disorder", content: "# a:b\n+1 qid:7 3:2\t1:.5 # c:d\r\n0 qid:7\n\n-1 qid:8 2:-1e0 ", want: want},
		{name: "gzip", content: gzipped("1 1:0.5 3:2\n0\n-1 2:-1\n"), want: want},
		{name: "dropped column", content: "1 1:5 2:6\n", opts: drop("1"), want: grid{{6}}, names: []string{"column 2"}},
		{name: "wrong base", content: "1 0:5\n", opts: base(1), says: "line 1|--svmlight-base"},
		{name: "repeated index", content: "1 1:1\n# note\n1 4:1 2:1 4:3\n", says: "line 3|index 4 is repeated"},
		{name: "bad pair", content: "1 1:1\n1 2:1 3\n", says: "line 2|INDEX:VALUE"},
		{name: "NaN", content: "1 1:1\n1 2:nan\n", says: "line 2|index 2|NaN"},
		{name: "no label", content: "1:1 2:1\n", says: "line 1|label"},
		{name: "several labels", content: "1,2 1:1 2:1\n", says: "line 1|label"},
		{name: "huge index", content: "1 99999999999999999999:1\n", says: "limit"},
	}
}

func matrixMarketFiles() []example {
	mm := func(kind, body string) string { return "%%MatrixMarket matrix " + kind + "\n" + body }
	general := mm("coordinate real general", "% note\n2 3 2\n1 3 1.5\n2 1 -2\n")
	want, symmetric, skew := grid{{0, 0, 1.5}, {-2, 0, 0}}, grid{{1, 2}, {2, 3}}, grid{{0, -1, -2}, {1, 0, -3}, {2, 3, 0}}
	return []example{
		{name: "general", content: general, want: want},
		{name: "one per cent sign and blank lines", content: strings.ReplaceAll(general[1:], "\n", " \r\n\n\t"), want: want},
		{name: "gzip", content: gzipped(general), want: want},
		{name: "bzip2", content: string(must(hex.DecodeString("425a6839314159265359bad013990000045d80001042002080000222af14602000314d3231313106a9bd4f54f53d268cda8b3d8a34e26488bbfb31450d370baa0645cfe10560c5b82ee48a70a12175a02732"))), want: grid{{7}}},
		{name: "repeats", content: mm("coordinate integer general", "1 1 2\n1 1 3\n1 1 4\n"), want: grid{{7}}},
		{name: "symmetric", content: mm("coordinate real symmetric", "2 2 3\n1 1 1\n2 1 2\n2 2 3\n"), want: symmetric},
		{name: "upper triangle", content: mm("Coordinate Real Symmetric", "2 2 3\n1 1 1\n1 2 2\n2 2 3\n"), want: symmetric},
		{name: "skew", content: mm("coordinate real skew-symmetric", "3 3 3\n2 1 1\n3 1 2\n3 2 3\n"), want: skew},
		{name: "pattern", content: mm("coordinate pattern symmetric", "2 2 2\n1 1\n2 1\n"), want: grid{{1, 1}, {1, 0}}},
		{name: "array", content: mm("array real general", "2 3\n0\n-2\n0\n0\n1.5\n0\n"), want: want},
		{name: "symmetric array", content: mm("array real symmetric", "2 2\n1\n2\n3\n"), want: symmetric},
		{name: "skew array", content: mm("array real skew-symmetric", "3 3\n1\n2\n3\n"), want: skew},
		{name: "complex", content: mm("coordinate complex hermitian", "1 1 1\n1 1 1 0\n"), says: "complex"},
		{name: "both triangles", content: mm("coordinate real symmetric", "2 2 2\n1 2 1\n2 1 1\n"), says: "both"},
		{name: "outside", content: mm("coordinate real general", "2 2 1\n0 1 1\n"), says: "line 3|outside"},
		{name: "too few", content: mm("coordinate real general", "2 2 2\n1 1 1\n"), says: "claims 2|holds 1"},
		{name: "too many", content: general + "1 1 1\n", says: "line 6|more than"},
		{name: "no value", content: mm("coordinate real general", "2 2 1\n1 1\n"), says: "line 3|ROW COLUMN VALUE"},
		{name: "NaN", content: mm("coordinate real general", "2 2 1\n2 1 nan\n"), says: "line 3|row 2, column 1|NaN"},
		{name: "odd banner", content: strings.Replace(general, " matrix", "\u00a0matrix", 1), want: want},
	}
}

func byType[T any](descr string, values ...T) []example {
	want := grid{{1, 2, 3}, {4, 5, 6}}
	byColumn := []T{values[0], values[3], values[1], values[4], values[2], values[5]}
	return []example{
		{name: descr, content: npyFile("'<"+descr+"'", "False", "(2, 3)", raw(little, values...)), want: want},
		{name: descr + " big-endian Fortran", content: npyFile("'>"+descr+"'", "True", "(2L, 3L)", raw(big, byColumn...)), want: want},
	}
}

func numpyFiles() (examples []example) {
	for _, e := range [][]example{
		byType[float64]("f8", 1, 2, 3, 4, 5, 6), byType[float32]("f4", 1, 2, 3, 4, 5, 6),
		byType[uint16]("f2", 0x3c00, 0x4000, 0x4200, 0x4400, 0x4500, 0x4600),
		byType[int8]("i1", 1, 2, 3, 4, 5, 6), byType[int16]("i2", 1, 2, 3, 4, 5, 6),
		byType[int32]("i4", 1, 2, 3, 4, 5, 6), byType[int64]("i8", 1, 2, 3, 4, 5, 6),
		byType[uint8]("u1", 1, 2, 3, 4, 5, 6), byType[uint16]("u2", 1, 2, 3, 4, 5, 6),
		byType[uint32]("u4", 1, 2, 3, 4, 5, 6), byType[uint64]("u8", 1, 2, 3, 4, 5, 6),
	} {
		examples = append(examples, e...)
	}
	square, two := npyFloats("(2, 2)", 1, 2, 3, 4), grid{{1, 2}, {3, 4}}
	sparse := func(format string, parts ...string) string {
		return npzFile(append(parts, "format", npyFile("'|S3'", "False", "()", format), "shape", npyInts(2, 4))...)
	}
	values, want := npyFloats("(3,)", 1, 2, 3), grid{{1, 0, 0, 2}, {0, 3, 0, 0}}
	return append(examples, []example{
		{name: "bool", content: npyFile("'|b1'", "False", "(2,)", "\x01\x00"), want: grid{{1}, {0}}},
		{name: "long double", content: npyFile("'<f16'", "False", "(2,)", raw[uint64](little, 3<<62, 0xbfff, 0, 0)), want: grid{{-1.5}, {0}}},
		{name: "scalar", content: npyFloats("()", 7), want: grid{{7}}},
		{name: "complex", content: npyFile("'<c16'", "False", "(0,)", ""), says: "complex"},
		{name: "objects", content: npyFile("'|O'", "False", "(1,)", ""), says: "pickled"},
		{name: "records", content: npyFile("[('a', '<f8')]", "False", "(1,)", ""), says: "structured"},
		{name: "3-D", content: npyFloats("(1, 1, 2)", 1, 2), says: "3-D"},
		{name: "empty", content: npyFloats("(0, 3)"), says: "empty"},
		{name: "NaN", content: npyFloats("(2, 2)", 1, 2, math.NaN(), 4), says: "row 2, column 1|NaN"},
		{name: "cut short", content: square[:len(square)-1], says: "cut short"},
		{name: "name of nothing", content: square, member: "A", says: "leave out :A"},

		{name: "the only matrix", content: npzFile("b", values, "M", square), want: two, says: `"M"`},
		{name: "by name", content: npzFile("M", square, "N", square), member: "n", want: two},
		{name: "two matrices", content: npzFile("M", square, "N", square), says: `FILE:NAME|"M" (2 x 2)|"N"`},
		{name: "wrong name", content: npzFile("M", square), member: "Q", says: `"Q"|"M"`},
		{name: "csr", content: sparse("csr", "data", npyFloats("(3,)", 2, 1, 3), "indices", npyInts(3, 0, 1), "indptr", npyInts(0, 2, 3)), want: want},
		{name: "csc", content: sparse("csc", "data", npyFloats("(3,)", 1, 3, 2), "indices", npyInts(0, 1, 0), "indptr", npyInts(0, 1, 2, 2, 3)), want: want},
		{name: "coo", content: sparse("coo", "data", values, "row", npyInts(0, 0, 1), "col", npyInts(0, 3, 1)), want: want},
		{name: "bsr", content: sparse("bsr", "data", npyFloats("(2, 2, 2)", 1, 0, 0, 3, 0, 2, 0, 0), "indices", npyInts(0, 1), "indptr", npyInts(0, 2)), want: want},
		{name: "dia", content: sparse("dia", "data", npyFloats("(2, 4)", 1, 3, 9, 9, 9, 9, 9, 2), "offsets", npyInts(0, 3)), want: want},
		{name: "bad index", content: sparse("coo", "data", values, "row", npyInts(0, 0, 2), "col", npyInts(0, 3, 1)), says: "outside"},
		{name: "bad offsets", content: sparse("csr", "data", values, "indices", npyInts(3, 0, 1), "indptr", npyInts(0, 5, 3)), says: "offsets"},
	}...)
}

func matlabFiles() (examples []example) {
	for _, order := range []binary.ByteOrder{little, big} {
		w := matWriter{order}
		dense, two := w.doubles("M", 2, 2, 1, 3, 2, 4), grid{{1, 2}, {3, 4}}
		sparse := func(name string) string {
			return w.array(name, 5, []int32{2, 3}, w.ints(1, 0, 0), w.ints(0, 1, 1, 2), w.element(9, raw(order, 5.0, 6)))
		}
		problem := w.array("Problem", 2, []int32{1, 1}, w.ints(8), w.element(1, "title\x00\x00\x00A\x00\x00\x00\x00\x00\x00\x00id\x00\x00\x00\x00\x00\x00"),
			w.array("", 4, []int32{1, 2}, w.element(16, "hi")), sparse(""), w.doubles("", 1, 1, 9))
		want := grid{{0, 0, 6}, {5, 0, 0}}
		damaged := []byte(w.file(w.compressed(dense)))
		damaged[len(damaged)-1]++
		for _, e := range []example{
			{name: "dense", content: w.file(dense), want: two},
			{name: "compressed", content: w.file(w.compressed(w.doubles("b", 2, 1, 1, 2)), w.compressed(dense)), want: two},
			{name: "stored narrow", content: w.file(w.array("M", 6, []int32{1, 2}, w.element(3, raw[int16](order, -1, 300)))), want: grid{{-1, 300}}},
			{name: "sparse", content: w.file(sparse("S")), want: want},
			{name: "logical sparse", content: w.file(w.array("S", 5|1<<9, []int32{2, 1}, w.ints(1), w.ints(0, 1), w.element(9, "\x01"))), want: grid{{0}, {1}}},
			{name: "in a struct", content: w.file(w.compressed(problem)), want: want, says: "Problem.A"},
			{name: "field by name", content: w.file(dense, problem), member: "Problem.id", want: grid{{9}}},
			{name: "text", content: w.file(problem), member: "title", says: "text"},
			{name: "complex", content: w.file(w.array("Z", 6|1<<11, []int32{1, 1})), says: "complex"},
			{name: "cell", content: w.file(w.array("C", 1, []int32{1, 1})), says: "cell array"},
			{name: "beside labels", content: w.file(w.array("C", 1, []int32{1, 2}), dense), want: two},
			{name: "3-D", content: w.file(w.array("T", 6, []int32{2, 2, 2})), says: "3-D"},
			{name: "checksum", content: string(damaged), says: "damaged"},
			{name: "cut short", content: w.file(dense[:len(dense)-3]), says: "cut short"},
			{name: "v7.3", content: fmt.Sprintf("%-124s", "MATLAB 7.3") + raw[uint16](order, 0x200, 'M'<<8|'I'), says: "7.3|-v7"},
			{name: "v4", content: raw[int32](order, 0, 1, 1, 0, 2) + "x\x00" + raw(order, 1.0), says: "v4|-v7"},
		} {
			e.name = order.String() + " " + e.name
			examples = append(examples, e)
		}
	}
	return examples
}

func TestSvmlight(t *testing.T)     { run(t, svmlightFiles()) }
func TestMatrixMarket(t *testing.T) { run(t, matrixMarketFiles()) }
func TestNumPy(t *testing.T)        { run(t, numpyFiles()) }
func TestMATLAB(t *testing.T)       { run(t, matlabFiles()) }

func TestMatrixMarketWithoutBanner(t *testing.T) {
	_, err := files.ReadMatrix(t.Context(), put(t.TempDir(), "a.mtx", "2 2 1\n1 1 5\n"), files.Options{})
	refused(t, err, "banner")
}

func TestStorageIsKept(t *testing.T) {
	w := matWriter{little}
	for content, want := range map[string]string{
		npyFile("'|u1'", "False", "(2, 2)", "abcd"):                  "*linalg.Bytes",
		npzFile("A", npyFile("'|u1'", "True", "(2, 2)", "abcd")):     "*linalg.Bytes",
		w.file(w.array("A", 9, []int32{2, 2}, w.element(2, "abcd"))): "*linalg.Bytes",
		"1 1:1 5:1\n": "*linalg.Sparse",
		"%%MatrixMarket matrix coordinate real general\n9 9 0\n": "*linalg.Sparse",
	} {
		same(t, fmt.Sprintf("%T", must(files.ReadMatrix(t.Context(), file(t, content), files.Options{})).A), want)
	}
}

func TestLargeNpyIsMapped(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a mapped file cannot be removed")
	}
	const rows, cols = 2000, 300
	values := make([]float64, rows*cols)
	values[1] = 7
	for fortran, order := range map[string]linalg.Order{"False": linalg.RowMajor, "True": linalg.ColMajor} {
		path := file(t, npyFile("'<f8'", fortran, fmt.Sprintf("(%d, %d)", rows, cols), raw(little, values...)))
		before := allocated()
		data, got := must(files.ReadMatrix(t.Context(), path, files.Options{})).A.(*linalg.Dense).Raw()
		if used := allocated() - before; used > rows*cols*8/4 {
			t.Errorf("allocated %d bytes", used)
		}
		same(t, got, order)
		same(t, data[1], 7)
	}
}

func TestFalseClaimsAllocateNothing(t *testing.T) {
	claim := func(packed int, size uint64) string {
		var b bytes.Buffer
		z := zip.NewWriter(&b)
		header := &zip.FileHeader{Name: "A.npy", Method: zip.Deflate, CompressedSize64: uint64(packed), UncompressedSize64: size}
		must(io.WriteString(must(z.CreateRaw(header)), strings.Repeat("x", packed)))
		check(z.Close())
		return b.String()
	}
	w := matWriter{little}
	for _, e := range []example{
		{name: "npy", content: npyFloats("(20000, 20000)", 1), says: "claims"},
		{name: "npy overflow", content: npyFloats("(4294967296, 4294967296)", 1), says: "claims"},
		{name: "npz", content: claim(100, 1<<29), says: "claims"},
		{name: "npz that swells", content: claim(2<<20, 3<<29), says: "swell"},
		{name: "mat", content: w.file(w.doubles("A", 20000, 20000, 1)), says: "claims"},
		{name: "compressed mat", content: w.file(w.compressed(raw[uint32](little, 14, 1<<30))), says: "claims"},
		{name: "mtx array", content: "%%MatrixMarket matrix array real general\n20000 20000\n1\n", says: "claims"},
		{name: "mtx entries", content: "%%MatrixMarket matrix coordinate real general\n9 9 100000000\n1 1 1\n", says: "claims"},
		{name: "mtx shape", content: "%%MatrixMarket matrix coordinate real general\n2000000000 9 1\n1 1 1\n", says: "limit"},
		{name: "pgm", content: "P5 5000 5000 255\nabc", says: "claims"},
		{name: "huge pgm", content: "P5 50000 50000 255\nabc", says: "limit"},
		{name: "gif", content: "GIF89a" + raw[uint16](little, 5000, 5000) + "\x00\x00\x00", says: "claims"},
	} {
		before := allocated()
		run(t, []example{e})
		if used := allocated() - before; used > 8<<20 {
			t.Errorf("%s: allocated %d bytes", e.name, used)
		}
	}
}
