package files_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files"
)

func TestRegression(t *testing.T) {
	a, b, other := npyFloats("(2, 2)", 1, 2, 3, 4), npyFloats("(2,)", 5, 6), npyFloats("(2,)", 0, 0)
	w := matWriter{little}
	for _, c := range []struct {
		name, content, target string
		opts                  files.Options
		found, says           string
		fails                 bool
	}{
		{name: "plainly named", content: "a,Y,b\n1,5,2\n3,6,4\n", found: "Y", says: `column 2 ("Y")`},
		{name: "first column", content: "p,a,b\n5,1,2\n6,3,4\n", found: "p", says: `column 1 ("p")`},
		{name: "any letter case", content: "a,b,Größe\n1,2,5\n3,4,6\n", target: "GRÖßE", found: "Größe"},
		{name: "by number", content: "1,2,5\n3,4,6\n", target: "3", found: "column 3"},
		{name: "numbers as names", content: "octane,900,902\n5,1,2\n6,3,4\n", target: "octane", found: "octane", says: "header"},
		{name: "dropped", content: "id p a b\nr 5 1 2\ns 6 3 4\n", opts: drop("id"), found: "p"},
		{name: "from savetxt", content: "# a b p\n1 2 5\n3 4 6\n", target: "p", found: "p"},
		{name: "svmlight", content: "5 1:1 2:2\n6 1:3 2:4\n"},
		{name: "npz", content: npzFile("arr_0", a, "arr_1", b), found: "arr_1", says: "arr_1"},
		{name: "npz by name", content: npzFile("X", a, "w", other, "y", b), found: "y"},
		{name: "npz by target", content: npzFile("X", a, "w", b, "y", other), target: "w", found: "w"},
		{name: "mat", content: w.file(w.doubles("A", 2, 2, 1, 3, 2, 4), w.doubles("b", 1, 2, 5, 6)), found: "b"},
		{name: "npy", content: npyFloats("(2, 3)", 1, 5, 2, 3, 6, 4), target: "2", found: "column 2"},

		{name: "unknown", content: "a,b\n1,2\n", target: "c", says: `--target|"c"|"a", "b"`, fails: true},
		{name: "out of range", content: "a,b\n1,2\n", target: "0", says: "1 to 2", fails: true},
		{name: "two candidates", content: "y,target,a\n1,2,3\n", says: "--target", fails: true},
		{name: "id first", content: "id,a,b\n1,2,3\n", says: "--drop id|--target", fails: true},
		{name: "text response", content: "kind,a\nold,1\nnew,2\n", says: `"kind"|--target`, fails: true},
		{name: "dropped target", content: "a,b,c\n1,2,3\n", target: "a", opts: drop("a"), says: "both", fails: true},
		{name: "only a response", content: "y\n1\n", says: "no column is left", fails: true},
		{name: "two vectors", content: npzFile("X", a, "u", b, "v", other), says: `--target|"u"|"v"`, fails: true},
		{name: "text labels", content: npzFile("X", a, "y", npyFile("'|S1'", "False", "(2,)", "ab")), says: `"y"|text`, fails: true},
		{name: "transposed", content: npzFile("X", npyFloats("(3, 2)", 1, 2, 3, 4, 5, 6), "y", b), says: "transposed", fails: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			r, err := files.ReadRegression(t.Context(), file(t, c.content), c.target, c.opts)
			if c.fails {
				refused(t, err, strings.Split(c.says, "|")...)
				return
			}
			succeeded(t, err)
			same(t, gridOf(r.A), grid{{1, 2}, {3, 4}})
			same(t, r.B, []float64{5, 6})
			same(t, r.Target, c.found)
			mentions(t, strings.Join(r.Notes, "\n"), c.says)
		})
	}
}

func TestCheckShapes(t *testing.T) {
	a := linalg.NewDense(2, 3, nil, linalg.RowMajor)
	succeeded(t, files.CheckShapes(a, make([]float64, 2)))
	refused(t, files.CheckShapes(a, make([]float64, 3)), "2 x 3", "3 entries", "transposed")
	if err := files.CheckShapes(a, make([]float64, 4)); err == nil || strings.Contains(err.Error(), "transposed") {
		t.Errorf("got %v", err)
	}
}

func TestMissingFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "absent.csv")
	_, err := files.ReadMatrix(t.Context(), path, files.Options{})
	if !errors.Is(err, fs.ErrNotExist) || strings.Count(err.Error(), path) != 1 {
		t.Errorf("got %v", err)
	}
}

func TestBadOptions(t *testing.T) {
	two := 2
	for flag, opts := range map[string]files.Options{
		"--header": {Header: "maybe"}, "--decimal": {Decimal: ";"}, "--delimiter": {Delimiter: "."},
		"--skip-lines": {SkipLines: -1}, "--svmlight-base": {SvmlightBase: &two}, "--resize": {Resize: "10"},
	} {
		_, err := files.ReadMatrix(t.Context(), file(t, "1\n"), opts)
		refused(t, err, flag)
	}
}

// TestRealFiles holds public data sets to their published shapes.
func TestRealFiles(t *testing.T) {
	dir := os.Getenv("MAGMA_TESTDATA")
	if dir == "" {
		t.Skip("MAGMA_TESTDATA is not set")
	}
	for spec, want := range map[string][2]int{
		"regression/golub.csv": {72, 7130}, "regression/gasoline.csv": {60, 402}, "regression/diabetes.tab.txt": {442, 11},
		"regression/small_train.dat": {2000, 9947}, "qp/494_bus.mat": {494, 494}, "qp/unit_square.mat": {191, 191},
		"qp/bcsstk13.mtx": {2003, 2003}, "faces/ORL.mat:X": {400, 1024}, "faces/orl": {92 * 112, 400},
	} {
		data, err := files.ReadMatrix(t.Context(), filepath.Join(dir, spec), files.Options{})
		succeeded(t, err)
		rows, cols := data.A.Dims()
		same(t, [2]int{rows, cols}, want)
	}
}
