package files_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/magma-opt/magma/problems/files"
)

func encoded(e encoding.Encoding, s string) string { return must(e.NewEncoder().String(s)) }

func savedTables() []example {
	const (
		head  = "y,größe,age\n"
		body  = "1.5,-2,31\n0.25,1234.5,45\n3,4e-3,28\n"
		clean = head + body
	)
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	examples := []example{
		{name: "clean", content: clean},
		{name: "no last line end", content: strings.TrimSpace(clean)},
		{name: "byte-order mark", content: "\ufeff" + clean},
		{name: "UTF-16", content: encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), with(",", "\t", "\n", "\r\n"))},
		{name: "UTF-16 unmarked", content: encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean)},
		{name: "Windows-1252", content: encoded(charmap.Windows1252, clean), says: "Windows-1252|--encoding"},
		{name: "named code page", content: encoded(charmap.Macintosh, clean), opts: files.Options{Encoding: "macintosh"}},
		{name: "gzip", content: gzipped(clean)},
		{name: "CRLF and Ctrl-Z", content: with("\n", "\r\n") + "\x1a"},
		{name: "CR", content: with("\n", "\r")},
		{name: "semicolons", content: with(",", ";")},
		{name: "decimal commas", content: with(",", ";", ".", ","), says: "decimal marks"},
		{name: "thousands", content: with("1234.5", "1.234,5", ",", ";", ".", ","), says: "thousands"},
		{name: "thousands by spaces", content: with("1234.5", "1 234,5", ",", "\t", ".", ",")},
		{name: "quoted thousands", content: with("1234.5", `"1,234.5"`)},
		{name: "quoted decimal commas", content: with("1.5", `"1,5"`, "0.25", `"0,25"`, "1234.5", `"1234,5"`)},
		{name: "spaces and decimal commas", content: with(",", " ", ".", ",")},
		{name: "declared delimiter", content: "sep=:\n" + with(",", ":")},
		{name: "bars", content: with(",", " | ")},
		{name: "aligned", content: with(",", "   ", "\n", " \t\n  ")},
		{name: "comma and tab", content: with(",", ",\t")},
		{name: "all quoted", content: `"` + strings.TrimSuffix(with(",", `","`, "\n", "\"\n\""), `"`)},
		{name: "comments", content: "# it's 5\" wide, \"or so\n" + with("45\n", "45\n% checked\n"), says: "1 comment line"},
		{name: "header in a comment", content: "# " + clean},
		{name: "title", content: "Results 2024\n\n" + clean, says: "Results 2024"},
		{name: "title with commas", content: "Trial 2, Leeds\n" + clean},
		{name: "padded title", content: "Trial,,\n,,\n" + clean},
		{name: "title as wide as the table", content: "My first trial\n" + with(",", " ")},
		{name: "skipped lines", content: "1,2\n" + clean, opts: files.Options{SkipLines: 1}},
		{name: "empty rows", content: with("31\n", "31\n\n,,\n \n") + ",,\n"},
		{name: "trailing delimiters", content: with("\n", ",\n")},
		{name: "empty first column", content: "," + with("\n", "\n,")},
		{name: "other spellings", content: with("-2", "\u22122", "4e-3", "4D-3", "31", "+31.", "0.25", ".25")},
	}
	for i := range examples {
		examples[i].want, examples[i].names = grid{{1.5, -2, 31}, {0.25, 1234.5, 45}, {3, 4e-3, 28}}, []string{"y", "größe", "age"}
	}
	return examples
}

func TestTablesAsPeopleSaveThem(t *testing.T) { run(t, savedTables()) }

func drop(columns ...string) files.Options { return files.Options{Drop: columns} }

func oddTables() []example {
	square, ab := grid{{1, 2}, {3, 4}}, []string{"a", "b"}
	return []example{
		{name: "no header", content: "1,2\n3,4\n", want: square},
		{name: "one cell", content: "7", want: grid{{7}}},
		{name: "title and no header", content: "Some numbers from the lab\n1 2\n3 4 # last\n", want: square},
		{name: "line end in a name", content: "\"a\nb\",\"c, \"\"d\"\"\"\n1,2\n3,4\n", want: square, names: []string{"a b", `c, "d"`}},
		{name: "names like images", content: "P2 BM\n1 2\n3 4\n", want: square, names: []string{"P2", "BM"}},
		{name: "quoted numbers as names", content: "\"900\",\"902\"\n1,2\n3,4\n", want: square, names: []string{"900", "902"}},
		{name: "one column of a table", content: "a,b\n1,2\n3,4\n", member: "B", want: grid{{2}, {4}}, names: []string{"b"}},

		{name: "row names", content: "\"\",\"a\",\"b\"\n\"1\",1,2\n\"2\",3,4\n", want: square, names: ab, says: "column 1|row names"},
		{name: "row names dropped", content: ",a,b\n0,1,2\n1,3,4\n", opts: drop("1"), want: square, names: ab},
		{name: "row names without a header cell", content: "a b\n1 1 2\n2 3 4\n", want: square, names: ab, says: "row names"},
		{name: "those dropped", content: "a b\nr1 1 2\nr2 3 4\n", opts: drop("1"), want: square, names: ab},
		{name: "id column", content: "id,a\n1,2\n3,4\n", want: square, names: []string{"id", "a"}, says: "--drop id"},
		{name: "text columns", content: "a,town,b,ok\n1,Leeds,2,T\n3,York,4,F\n", says: `line 2|column 2 ("town")|--drop town,ok`},
		{name: "those dropped too", content: "a,town,b,ok\n1,\"Leeds, UK\",2,T\n3,,4,F\n", opts: drop("TOWN", "4"), want: square, names: ab},
		{name: "unknown column", content: "a,b\n1,2\n", opts: drop("c"), says: `--drop|"c"|"a", "b"`},
		{name: "repeated name", content: "a,a,b\n1,2,3\n", opts: drop("a"), says: "both named"},

		{name: "empty cell", content: "a,b\n1,2\n3,\n", says: `line 3|column 2 ("b")|missing|--drop b`},
		{name: "NA first", content: "NA,2\n3,4\n", says: "line 1|column 1|missing"},
		{name: "spreadsheet error", content: "a,b\n1,2\n#N/A,4\n", says: "line 3|missing"},
		{name: "NaN", content: "1,2\n3,NaN\n", opts: files.Options{AllowInf: true}, says: "line 2|column 2|NaN"},
		{name: "infinity", content: "1,2\n-Inf,4\n", says: "line 2|column 1|infinite"},
		{name: "overflow", content: "1,2\n1e999,4\n", says: "too large"},
		{name: "short row", content: "1,2,3\n4,5\n6,7,8\n", says: "line 2 has 2 cells|3"},
		{name: "short last row", content: "1,2\n3\n", says: "line 2 has 1 cell"},
		{name: "long row", content: "1,2\n3,4,5\n6,7\n", says: "line 2 has 3 cells"},
		{name: "short first row", content: "1\n3,4\n6,7\n", says: "line 1 has 1 cell"},
		{name: "text in the first row", content: "a,b\nx,z\n1,2\n3,4\n", says: "line 2|not a number"},
		{name: "error under a single name", content: "b\n#DIV/0!\n2\n3\n", says: "line 2|not a number"},
		{name: "word under a single name", content: "b\nabc\n2\n3\n", says: "line 2|--skip-lines 1"},
		{name: "footer", content: "a,b\n1,2\n3,4\nTotal,6\n", says: "line 4|Total"},
		{name: "open quote", content: "a,b\n1,\"2\n3,4\n", says: "line 2|quote"},
		{name: "header only", content: "a,b\n", says: "no rows"},
		{name: "nothing", says: "empty"},

		{name: "typing error or header", content: "1,2O,3\n4,5,6\n7,8,9\n", says: "line 1|--header"},
		{name: "units or header", content: "1kg,2kg\n4,5\n7,8\n", says: "line 1|--header"},
		{name: "pandas header", content: "0,1\n1.5,2\n3.5,4\n", says: "pandas|--header"},
		{name: "years or data", content: "town,2020,2021,2022\nYork,1,5,2\n", opts: drop("1"), says: "even steps|--header"},
		{name: "years alone", content: "2019,2020,2021,2022\n1.5,2,3,4\n", says: "line 1|even steps|--header"},
		{name: "even steps among whole numbers", content: "100,200,300,400\n1,2,3,4\n", want: grid{{100, 200, 300, 400}, {1, 2, 3, 4}}},
		{name: "small even steps", content: "1,2,3,4\n1.5,2,3,4\n", want: grid{{1, 2, 3, 4}, {1.5, 2, 3, 4}}},
		{name: "numbers beside a corner", content: "name,900,902\na,1,2\nb,3,4\n", opts: drop("1"), want: square, names: []string{"900", "902"}},
		{name: "title with one comma", content: "Trial two, Leeds\na,b\n1,2\n3,4\n", want: square, names: ab},
		{name: "title one word short", content: "My data\n0.5 1 2\n", want: grid{{0.5, 1, 2}}, says: "My data"},
		{name: "times of day", content: "a t\n1 12:30\n", says: "--drop t"},
		{name: "header yes", content: "0,1\n1,2\n3,4\n", opts: files.Options{Header: "yes"}, want: square, names: []string{"0", "1"}},
		{name: "header no", content: "0,1\n1.5,2\n", opts: files.Options{Header: "no"}, want: grid{{0, 1}, {1.5, 2}}},
		{name: "commas for both", content: "a,b\n1,5,2,5\n3,5,4,5\n", says: "2 names|4 cells"},
		{name: "one number or two", content: "a\n1,5\n2,5\n", says: "--decimal comma|--delimiter"},
		{name: "comma or thousands", content: "a\tb\n1,234\t5\n", says: "line 2|1,234|--decimal"},
		{name: "point or thousands", content: "a;b\n1.234;5\n", says: "line 2|1.234|--decimal"},
		{name: "thousands by flag", content: "a;b\n1.234;5\n", opts: files.Options{Decimal: "comma"}, want: grid{{1234, 5}}, names: ab},
		{name: "two decimal marks", content: "a;b\n1,5;2\n3;4.5\n", says: "line 3|decimal mark"},
		{name: "unknown option", content: "1\n", opts: files.Options{Encoding: "runes"}, says: "--encoding"},
		{name: "cut gzip", content: gzipped("1,2\n3,4\n")[:20], says: "cut short"},
		{name: "binary", content: "\x01\x00\x00\x02\x03\x04\x05\x06\x07", says: "binary"},
		{name: "workbook", content: "\xd0\xcf\x11\xe0", says: "Excel|CSV"},
	}
}

func TestTablesThatNeedADecision(t *testing.T) { run(t, oddTables()) }

func TestVectors(t *testing.T) {
	want := []float64{1.5, 2, math.Inf(-1)}
	for name, content := range map[string]string{
		"column":         "1.5\n2\n-inf\n",
		"row":            "1.5,2,-Infinity\n",
		"title":          "Lower bounds\n\"\"\nlower\n1.5\n2\n-inf\n",
		"decimal commas": "lower\n1,5\n2\n-Inf\n",
		"from R":         "\"\",\"x\"\n\"1\",1.5\n\"2\",2\n\"3\",-Inf\n",
		"text row names": "a 1.5\nb 2\nc -inf\n",
		"1-D":            npyFloats("(3,)", want...),
		"n x 1":          npyFloats("(3, 1)", want...),
		"1 x n":          npyFloats("(1, 3)", want...),
		"sparse":         "%%MatrixMarket matrix coordinate real general\n1 3 3\n1 1 1.5\n1 2 2\n1 3 -inf\n",
		"beside A":       npzFile("A", npyFloats("(2, 2)", 1, 2, 3, 4), "b", npyFloats("(3,)", want...)),
	} {
		t.Run(name, func(t *testing.T) {
			got, err := files.ReadVector(t.Context(), file(t, content), files.Options{AllowInf: true, Drop: []string{"town"}})
			succeeded(t, err)
			same(t, got, want)
			_, err = files.ReadVector(t.Context(), file(t, content), files.Options{})
			refused(t, err, "infinite")
		})
	}
	_, err := files.ReadVector(t.Context(), file(t, "1,5\n2,5\n"), files.Options{})
	refused(t, err, "2 x 2", "--decimal comma")
	same(t, must(files.ReadVector(t.Context(), file(t, "1,5\n2,5\n"), files.Options{Decimal: "comma"})), []float64{1.5, 2.5})
}

// writeTable writes random numbers of full precision, and returns the last.
func writeTable(w io.Writer, rows, cols int, lineEnd string) (last float64) {
	rng := rand.New(rand.NewPCG(1, 2))
	var line []byte
	for range rows {
		line = line[:0]
		for range cols {
			last = rng.NormFloat64()
			line = append(strconv.AppendFloat(line, last, 'g', -1, 64), ',')
		}
		must(w.Write(append(line[:len(line)-1], lineEnd...)))
	}
	return last
}

func TestTablesOfManyBatches(t *testing.T) {
	for _, c := range []struct {
		rows, cols int
		lineEnd    string
	}{{40000, 3, "\r\n"}, {2000, 60, "\r"}, {3, 60000, "\n"}} {
		var b strings.Builder
		last := writeTable(&b, c.rows, c.cols, c.lineEnd)
		a := must(files.ReadMatrix(t.Context(), file(t, b.String()), files.Options{})).A
		rows, cols := a.Dims()
		same(t, [2]int{rows, cols}, [2]int{c.rows, c.cols})
		same(t, a.At(rows-1, cols-1), last)

		_, err := files.ReadMatrix(t.Context(), file(t, b.String()+"1"+strings.Repeat(",x", c.cols-1)), files.Options{})
		refused(t, err, "is not a number", fmt.Sprintf("line %d,", c.rows+1))
	}
}

func TestDecimalMarkFarDown(t *testing.T) {
	content := "a;b\n1.234;2\n" + strings.Repeat("1;2\n", 1000) + "0,5;2\n"
	a := must(files.ReadMatrix(t.Context(), file(t, content), files.Options{})).A
	same(t, [2]float64{a.At(0, 0), a.At(1001, 0)}, [2]float64{1234, 0.5})
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	path := file(t, "1,2\n")
	for _, spec := range []string{path, filepath.Dir(path)} {
		if _, err := files.ReadMatrix(ctx, spec, files.Options{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", spec, err)
		}
	}
}

// BenchmarkCSV reports all memory allocated as a multiple of the matrix's.
func BenchmarkCSV(b *testing.B) {
	const cols = 1000
	for _, c := range []struct {
		name string
		rows int
	}{{"100MB", 5100}, {"1GB", 51000}} {
		b.Run(c.name, func(b *testing.B) {
			path := filepath.Join(b.TempDir(), "table.csv")
			f := must(os.Create(path))
			w := bufio.NewWriter(f)
			writeTable(w, c.rows, cols, "\n")
			check(errors.Join(w.Flush(), f.Close()))
			b.SetBytes(must(os.Stat(path)).Size())
			before := allocated()
			for b.Loop() {
				must(files.ReadRegression(b.Context(), path, "", files.Options{}))
			}
			b.ReportMetric(float64(allocated()-before)/float64(b.N*c.rows*cols*8), "memory/matrix")
		})
	}
}
