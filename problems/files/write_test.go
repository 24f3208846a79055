package files_test

import (
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/magma-opt/magma/problems/files"
)

func TestWrittenNumbersReadBack(t *testing.T) {
	x := []float64{0, 1.234, -1.0 / 3, 5e-324, math.MaxFloat64, math.Inf(-1)}
	opts := files.Options{AllowInf: true}
	for _, name := range []string{"x.npy", "x.CSV", "x.mtx"} {
		path := filepath.Join(t.TempDir(), name)
		for _, names := range [][]string{nil, {"900", "902", "904", "906", "908", "910"}, {"#1", "=A1", "a;b", "x,\"y\"\n", "", `C:\`}, {"a 1:2", "3;4", "5;6", "7\t8", "9;1", "2;3"}} {
			succeeded(t, files.WriteMatrix(path, 6, 1, x, names, nil))
			got, err := files.ReadVector(t.Context(), path, opts)
			succeeded(t, err)
			same(t, got, x)
		}
		succeeded(t, files.WriteMatrix(path, 2, 3, x, nil, []string{"0.5", "0.25", "0.125"}))
		same(t, gridOf(must(files.ReadMatrix(t.Context(), path, opts)).A), grid{x[:3], x[3:]})

		succeeded(t, files.WriteMatrix(path, 1, 1, x[1:2], []string{"a"}, nil))
		same(t, must(files.ReadVector(t.Context(), path, opts)), x[1:2])
	}
}

func TestWrittenBytes(t *testing.T) {
	for name, want := range map[string]string{
		"x.csv": "name,\"x\"\n\"'=SUM(A1)\",1.5\n\"a \"\"b\"\"\",-2\n",
		"x.npy": npyFloats("(2,)", 1.5, -2),
		"x.mtx": "%%MatrixMarket matrix array real general\n2 1\n1.5\n-2\n",
	} {
		path := filepath.Join(t.TempDir(), name)
		succeeded(t, files.WriteMatrix(path, 2, 1, []float64{1.5, -2}, []string{"=SUM(A1)", `a "b"`}, nil))
		same(t, string(must(os.ReadFile(path))), want)
	}
}

func TestGuardCell(t *testing.T) {
	for _, s := range []string{"=1", "+1", "-1", "@a", "\tx", "\rx", " =1"} {
		same(t, files.GuardCell(s), "'"+s)
	}
	for _, s := range []string{"", " ", "a=1", "é"} {
		same(t, files.GuardCell(s), s)
	}
}

func TestFailedWriteChangesNothing(t *testing.T) {
	dir := t.TempDir()
	path, failure := put(dir, "x.csv", "old"), errors.New("no more")
	err := files.WriteAtomic(path, func(w io.Writer) error {
		must(w.Write(make([]byte, 1<<17)))
		return failure
	})
	if !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	refused(t, files.WriteMatrix(path, 2, 2, []float64{1}, nil, nil), "2 x 2")
	succeeded(t, files.CheckOutput(path))
	succeeded(t, files.CheckOutput(filepath.Join(dir, "new.npy")))
	same(t, string(must(os.ReadFile(path))), "old")
	same(t, len(must(os.ReadDir(dir))), 1)
}

func TestWriteKeepsLinksAndPermissions(t *testing.T) {
	dir := t.TempDir()
	path, link := put(dir, "x.csv", "old"), filepath.Join(dir, "link.csv")
	check(os.Chmod(path, 0o600))
	mode := must(os.Stat(path)).Mode()
	if err := os.Symlink(path, link); err != nil {
		t.Skip(err)
	}
	succeeded(t, files.WriteMatrix(link, 1, 1, []float64{7}, nil, nil))
	same(t, string(must(os.ReadFile(path))), "7\n")
	same(t, must(os.Stat(path)).Mode(), mode)
}

func TestUnusableOutputs(t *testing.T) {
	dir := t.TempDir()
	refused(t, files.CheckOutput(filepath.Join(dir, "x.txt")), ".npy, .csv or .mtx")
	refused(t, files.CheckOutput(filepath.Join(dir, "absent", "x.npy")), "does not exist")
	refused(t, files.CheckWritable(dir), "folder")
	refused(t, files.CheckWritable(""), "no file")
}
