package files_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files"
)

type grid = [][]float64

func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// put writes a file under dir and returns its path.
func put(dir, name, content string) string {
	path := filepath.Join(dir, name)
	check(os.MkdirAll(filepath.Dir(path), 0o755))
	check(os.WriteFile(path, []byte(content), 0o644))
	return path
}

// file has no extension, since content alone must tell the format.
func file(t testing.TB, content string) string { return put(t.TempDir(), "input", content) }

func gridOf(m linalg.Matrix) grid {
	rows, cols := m.Dims()
	g := make(grid, rows)
	for i := range g {
		for j := range cols {
			g[i] = append(g[i], m.At(i, j))
		}
	}
	return g
}

func same[T any](t testing.TB, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func mentions(t testing.TB, message string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(message, part) {
			t.Errorf("%q does not mention %q", message, part)
		}
	}
}

func refused(t testing.TB, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error; want one that mentions %q", parts)
	}
	mentions(t, err.Error(), parts...)
}

func succeeded(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// example is a file with the matrix in it, or else with what its error says.
type example struct {
	name, content string
	member        string
	opts          files.Options
	want          grid
	names         []string
	says          string // parts, between bars, of the notes or of the error
}

func run(t *testing.T, examples []example) {
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			path := file(t, e.content)
			spec := path
			if e.member != "" {
				spec += ":" + e.member
			}
			data, err := files.ReadMatrix(t.Context(), spec, e.opts)
			if e.want == nil {
				refused(t, err, path)
				mentions(t, strings.TrimPrefix(err.Error(), spec), strings.Split(e.says, "|")...)
				return
			}
			succeeded(t, err)
			same(t, gridOf(data.A), e.want)
			same(t, data.Names, e.names)
			mentions(t, strings.Join(data.Notes, "\n"), strings.Split(e.says, "|")...)
		})
	}
}

func pack[W io.WriteCloser](newWriter func(io.Writer) W, content string) string {
	var b bytes.Buffer
	w := newWriter(&b)
	must(io.WriteString(w, content))
	check(w.Close())
	return b.String()
}

func gzipped(content string) string { return pack(gzip.NewWriter, content) }

var (
	little binary.ByteOrder = binary.LittleEndian
	big    binary.ByteOrder = binary.BigEndian
)

func raw[T any](order binary.ByteOrder, values ...T) string {
	return string(must(binary.Append(nil, order, values)))
}

func npyFile(descr, fortran, shape, data string) string {
	dict := fmt.Sprintf("{'descr': %s, 'fortran_order': %s, 'shape': %s, }", descr, fortran, shape)
	dict += strings.Repeat(" ", 117-len(dict)) + "\n"
	return "\x93NUMPY\x01\x00" + raw(little, uint16(len(dict))) + dict + data
}

func npyFloats(shape string, values ...float64) string {
	return npyFile("'<f8'", "False", shape, raw(little, values...))
}

func npyInts(values ...int32) string {
	return npyFile("'<i4'", "False", fmt.Sprintf("(%d,)", len(values)), raw(little, values...))
}

// npzFile takes names and contents in turn.
func npzFile(parts ...string) string {
	var b bytes.Buffer
	z := zip.NewWriter(&b)
	for i := 0; i < len(parts); i += 2 {
		must(io.WriteString(must(z.Create(parts[i]+".npy")), parts[i+1]))
	}
	check(z.Close())
	return b.String()
}

// matWriter builds MAT-files in one byte order.
type matWriter struct{ order binary.ByteOrder }

func (w matWriter) file(variables ...string) string {
	return fmt.Sprintf("%-124s", "MATLAB 5.0 MAT-file") + raw[uint16](w.order, 0x100, 'M'<<8|'I') + strings.Join(variables, "")
}

func (w matWriter) element(kind uint32, data string) string {
	if n := len(data); n > 0 && n <= 4 {
		return raw(w.order, uint32(n)<<16|kind) + data + strings.Repeat("\x00", 4-n)
	}
	return raw(w.order, kind, uint32(len(data))) + data + strings.Repeat("\x00", -len(data)&7)
}

func (w matWriter) compressed(variable string) string {
	packed := pack(zlib.NewWriter, variable)
	return raw(w.order, 15, uint32(len(packed))) + packed
}

func (w matWriter) array(name string, flags uint32, dims []int32, parts ...string) string {
	return w.element(14, w.element(6, raw(w.order, flags, 0))+w.element(5, raw(w.order, dims...))+w.element(1, name)+strings.Join(parts, ""))
}

func (w matWriter) doubles(name string, rows, cols int32, values ...float64) string {
	return w.array(name, 6, []int32{rows, cols}, w.element(9, raw(w.order, values...)))
}

func (w matWriter) ints(values ...int32) string { return w.element(5, raw(w.order, values...)) }

// allocated returns the bytes allocated so far, freed or not.
func allocated() uint64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.TotalAlloc
}
