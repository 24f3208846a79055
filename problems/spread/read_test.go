package spread_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files"
	"github.com/magma-opt/magma/problems/internal/regression"
	"github.com/magma-opt/magma/problems/spread"
)

// input is --data if it has no b, and otherwise --A and --b.
type input struct {
	a, b, target string
	files.Options
}

func (in input) read(ctx context.Context) (*files.Regression, error) {
	if in.b == "" {
		return regression.ReadData(ctx, in.a, in.target, in.Options)
	}
	return regression.Read(ctx, in.a, in.b, in.Options)
}

// entries forms a matrix by its products with the columns of the identity, on its short side.
func entries(a linalg.Matrix) mat.Matrix {
	rows, cols := a.Dims()
	multiply := a.MulTransVec
	if rows > cols {
		multiply = a.MulVec
	}
	formed, unit := mat.NewDense(min(rows, cols), max(rows, cols), nil), make([]float64, min(rows, cols))
	for k := range unit {
		unit[k] = 1
		multiply(formed.RawRowView(k), unit)
		unit[k] = 0
	}
	if rows > cols {
		return formed.T()
	}
	return formed
}

func checkSame(t *testing.T, got, want *files.Regression) {
	t.Helper()
	if !mat.Equal(entries(got.A), entries(want.A)) || got.A.Entries() != want.A.Entries() {
		t.Error("the matrices differ")
	}
	_, cols := want.A.Dims()
	some := []int{cols - 1, 0, cols / 2}
	if !mat.Equal(entries(got.A.SelectColumns(some)), entries(want.A.SelectColumns(some))) {
		t.Error("selected columns differ")
	}
	if !slices.Equal(got.B, want.B) || !slices.Equal(got.Names, want.Names) || got.Target != want.Target {
		t.Errorf("the response %s or the names %q differ from %s and %q", got.Target, got.Names, want.Target, want.Names)
	}
}

func gzipped(content []byte) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(content)
	_ = w.Close()
	return packed.Bytes()
}

func TestBlocksAreThePartsOfOneFile(t *testing.T) {
	t.Chdir(t.TempDir())
	gallery(t, "gallery", 5)
	gallery(t, "deep", 11)
	write(t, "deep/sixteen.pgm", append([]byte("P5 6 5 65535\n"), bytes.Repeat([]byte{1, 2, 3}, 20)...))
	inputs := map[string]input{"gallery": {a: "gallery", b: "probe.pgm"}, "deep": {a: "deep", b: "probe.pgm"}}
	// The last two are large enough to be mapped in two blocks.
	for _, shape := range [][2]int{{7, 400}, {400, 7}, {3, 5}, {5, 3}, {3, 400_000}, {400_000, 3}} {
		name, a := fmt.Sprint(shape[0], "x", shape[1]), gaussian(shape[0], shape[1], 1)
		b := write(t, name+"b.npy", npy(a.ColView(0), "<f8", false))
		if shape[0]*shape[1] > 1e6 {
			inputs[name] = input{a: write(t, name+".npy", npy(a, "<f8", shape[1] > shape[0])), b: b}
			continue
		}
		add := func(suffix string, content []byte, in input) {
			in.a = write(t, name+suffix, content)
			inputs[in.a] = in
		}
		sparse := gaussian(shape[0], shape[1], 0.6)
		add("c.npy", npy(a, "<f8", false), input{b: b})
		add("f.npy", npy(a, "<f8", true), input{b: b})
		add("single.npy", npy(a, ">f4", false), input{b: b})
		add("bytes.npy", npy(a, "|u1", true), input{b: b})
		add("turned.npy", npy(a.T(), "<f8", false), input{b: b, Options: files.Options{SamplesInColumns: true}})
		add("both.npy", npy(a, "<f8", false), input{target: "2", Options: files.Options{Drop: []string{"3"}}})
		add(".csv", csv(a, 0), input{target: "x1", Options: files.Options{Drop: []string{"x0"}}})
		add("a.csv", csv(a, 0), input{b: b})
		add("mac.csv", bytes.ReplaceAll(csv(a, 0), []byte("\n"), []byte("\r")), input{})
		add("german.csv", []byte("A title\r\n\r\n"+strings.NewReplacer(",", ";", ".", ",", "\n", "\r\n").Replace(string(csv(a, 0)))), input{})
		add(".csv.gz", gzipped(csv(a, 0)), input{})
		add(".svm", svmlight(sparse, 1), input{})
		add("zero.svm", svmlight(sparse, 0), input{b: b, Options: files.Options{Drop: []string{"1"}}})
		add("told.svm", svmlight(sparse, 1), input{Options: files.Options{SvmlightBase: new(0)}})
		add(".svm.gz", gzipped(svmlight(sparse, 1)), input{})
	}
	quoted, spaced := "note,y,x\n", "y,x\n"
	for i := range 40 {
		quoted += fmt.Sprintf("\"three\nshort\nlines\",%d,%d\n", i%3, i%7)
		spaced += fmt.Sprintf("%d,%d\n%s", i%3, i%7, map[int]string{4: "\n", 7: "# a comment\n"}[i%10])
	}
	inputs["quoted"] = input{a: write(t, "quoted.csv", []byte(quoted)), Options: files.Options{Drop: []string{"note"}}}
	inputs["spaced"] = input{a: write(t, "spaced.csv", []byte(spaced))}

	for name, in := range inputs {
		want, err := in.read(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		eachTeam(t, name, func(t *testing.T, ctx context.Context, leader *spread.Leader) {
			got, err := in.read(ctx)
			if err != nil {
				t.Fatal(err)
			}
			checkSame(t, got, want)
			notes := slices.DeleteFunc(got.Notes, func(note string) bool { return strings.Contains(note, "one rank read all") })
			if !slices.Equal(notes, want.Notes) || !slices.Equal(got.EmptyRows, want.EmptyRows) {
				t.Errorf("the notes are %q and the empty rows %v, want %q and %v", notes, got.EmptyRows, want.Notes, want.EmptyRows)
			}
			rows, cols := want.A.Dims()
			if byRows, _ := leader.ByRows(); byRows != (rows > cols && in.b != "probe.pgm") {
				t.Errorf("by rows is %v for %d x %d", byRows, rows, cols)
			}
		})
	}
}

func TestSeveralFilesAreOneMatrix(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, shape := range [][2]int{{24, 90}, {90, 24}} {
		rows, cols := shape[0], shape[1]
		name, a := fmt.Sprint(rows, "x", cols, "/"), gaussian(rows, cols, 0.3)
		// Eleven parts, so that the order of their names is not that of their numbers. One is empty.
		for k := range 11 {
			under, beside := a.Slice(k*rows/11, (k+1)*rows/11, 0, cols), a.Slice(0, rows, k*cols/11, (k+1)*cols/11)
			part := func(pattern string, content []byte) { write(t, fmt.Sprintf(name+pattern, 2*k), content) }
			part("under%d.npy", npy(under, "<f8", k%2 == 0))
			part("b%d.npy", npy(under.(*mat.Dense).ColView(0), "<f8", false))
			part("beside%d.npy", npy(beside, "<f8", k%2 == 0))
			part("under%d.csv", csv(under, 0))
			part("beside%d.csv", csv(beside, k*cols/11))
			part("under%d.svm", svmlight(under, 1))
			part("under%d.svm.gz", gzipped(svmlight(under, 1)))
		}
		write(t, name+"under3.npy", npyHeader("<f8", "False", 0, cols))
		write(t, name+"b3.npy", npyHeader("<f8", "False", 0, 1))
		write(t, name+"under3.svm", nil)
		header, _, _ := bytes.Cut(csv(a, 0), []byte("\n"))
		write(t, name+"under3.csv", header)
		b := write(t, name+"whole-b.npy", npy(a.ColView(0), "<f8", false))
		array, table := write(t, name+"whole.npy", npy(a, "<f8", false)), write(t, name+"whole.csv", csv(a, 0))
		sparse := write(t, name+"whole.svm", svmlight(a, 1))
		write(t, name+"top.csv.gz", gzipped(csv(a.Slice(0, 5, 0, cols), 0)))
		write(t, name+"rest.npy", npy(a.Slice(5, rows, 0, cols), "<f8", false))
		for _, pair := range [][2]input{
			{{a: name + "under*.npy", b: name + "b[0-9]*.npy"}, {a: array, b: b}},
			{{a: name + "under*.npy"}, {a: array}},
			{{a: name + "beside*.npy", b: b}, {a: array, b: b}},
			{{a: name + "under*.csv"}, {a: table}},
			{{a: name + "beside*.csv", b: b}, {a: table, b: b}},
			{{a: name + "under*.svm"}, {a: sparse}},
			{{a: name + "under*.svm.gz"}, {a: sparse}},
			{{a: name + "top.csv.gz," + name + "rest.npy", b: b}, {a: table, b: b}},
		} {
			want, err := pair[1].read(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			check := func(t *testing.T, ctx context.Context, _ *spread.Leader) {
				got, err := pair[0].read(ctx)
				if err != nil {
					t.Fatal(err)
				}
				checkSame(t, got, want)
			}
			t.Run(pair[0].a+"/alone", func(t *testing.T) { check(t, t.Context(), nil) })
			eachTeam(t, pair[0].a, check)
		}
	}
}

// Each fault lies near the end of its file, where rank 0 does not look.
func TestOneRanksFaultIsTheLeadersError(t *testing.T) {
	t.Chdir(t.TempDir())
	gallery(t, "gallery", 9)
	write(t, "gallery/person2/8.pgm", []byte("P5 6 5 255\nshort"))
	inputs := []input{{a: "gallery", b: "probe.pgm"}, {a: "missing.npy"}, {a: write(t, "empty.csv", nil)}}
	for _, shape := range [][2]int{{300, 400}, {400, 9}} {
		name, a := fmt.Sprint(shape[0], "x", shape[1]), gaussian(shape[0], shape[1], 1)
		add := func(suffix string, content []byte) { inputs = append(inputs, input{a: write(t, name+suffix, content)}) }
		ones := strings.Repeat(",1", shape[1]-1)
		add("cut.npy", npy(a, "<f8", false)[:9000])
		add("word.csv", append(csv(a, 0), "1"+ones[2:]+",word\n"...))
		add("short.csv", append(csv(a, 0), "1,2\n"...))
		add("quote.csv", append(csv(a, 0), "\"1"+ones+"\n"...))
		add(".svm", append(svmlight(a, 1), "1 2:3 2:4\n"...))
		a.Set(shape[0]-2, shape[1]-2, math.NaN())
		add("nan.npy", npy(a, "<f8", false))
		add("nan.csv", csv(a, 0))
	}
	totals := "name,y,x\n" + strings.Repeat("a,1,2\n", 300) + "Total,300,600\n"
	inputs = append(inputs, input{a: write(t, "totals.csv", []byte(totals)), Options: files.Options{Drop: []string{"name"}}})
	inputs = append(inputs, input{a: write(t, "marks.csv", []byte("y\tx\n"+strings.Repeat("1\t2\n", 300)+"1\t2,345\n"))})
	for _, in := range inputs {
		_, want := in.read(t.Context())
		if want == nil {
			t.Fatalf("%s is sound", in.a)
		}
		eachTeam(t, in.a, func(t *testing.T, ctx context.Context, _ *spread.Leader) {
			if _, err := in.read(ctx); err == nil || !strings.HasPrefix(err.Error(), want.Error()) {
				t.Errorf("got %v, want %v", err, want)
			}
		})
	}
}

func TestFilesThatDoNotFitTogether(t *testing.T) {
	t.Chdir(t.TempDir())
	a := gaussian(6, 4, 1)
	write(t, "a.csv", csv(a, 0))
	write(t, "renamed.csv", csv(a, 1))
	write(t, "narrow.csv", csv(gaussian(6, 3, 1), 0))
	write(t, "a.svm", svmlight(a, 1))
	for spec, want := range map[string]string{
		"a.csv,renamed.csv": "name their columns differently", "a.csv,narrow.csv": "the same columns",
		"a.csv,a.svm": "one is sparse", "a.csv,b.csv": "b.csv: no such file",
	} {
		eachTeam(t, spec, func(t *testing.T, ctx context.Context, _ *spread.Leader) {
			if _, err := (input{a: spec}).read(ctx); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		})
	}
}

func TestAnotherRanksInterruptionReachesTheLeader(t *testing.T) {
	t.Chdir(t.TempDir())
	in := input{a: write(t, "a.npy", npy(gaussian(5, 50, 1), "<f8", false))}
	others, interrupt := context.WithCancel(t.Context())
	_, ctx := lead(t, others, 3)
	data, err := in.read(ctx)
	if err != nil {
		t.Fatal(err)
	}
	interrupt()
	entries(data.A)
	if ctx.Err() == nil {
		t.Error("the leader goes on")
	}
	if _, err := in.read(context.WithoutCancel(ctx)); !errors.Is(err, context.Canceled) {
		t.Errorf("reading gives %v", err)
	}
}
