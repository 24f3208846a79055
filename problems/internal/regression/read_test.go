package regression

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/magma-opt/magma/problems/files"
)

func TestReadRefusesAProbeOnItsSide(t *testing.T) {
	gallery, probe := t.TempDir(), filepath.Join(t.TempDir(), "b.png")
	for path, width := range map[string]int{filepath.Join(gallery, "a.png"): 2, probe: 3} {
		if err := files.WritePNG(path, &files.Image{Width: width, Height: 6 / width, Pix: []float64{1, 0, 1, 0, 1, 1}}); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := Read(t.Context(), gallery, probe, files.Options{}); !strings.Contains(fmt.Sprint(err), "is 3x2; use --resize 2x3") {
		t.Errorf("got %v", err)
	}
	if _, err := Read(t.Context(), gallery, probe, files.Options{Resize: "2x3"}); err != nil {
		t.Error(err)
	}
}

func readTexts(t *testing.T, a, b string) (*files.Regression, error) {
	dir := t.TempDir()
	for name, content := range map[string]string{"A": a, "b": b} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return Read(t.Context(), filepath.Join(dir, "A"), filepath.Join(dir, "b"), files.Options{})
}

func TestReadShowsTheNotesOfB(t *testing.T) {
	for b, note := range map[string]string{"1\n#2\n3\n": "comment line", "b\n1,5\n2,5\n": "decimal marks", "Trial\n\nb\n1\n2\n": "Trial"} {
		data, err := readTexts(t, "5,2\n3,4\n", b)
		if err != nil {
			t.Fatal(err)
		}
		if !strings.Contains(strings.Join(data.Notes, "\n"), note) {
			t.Errorf("the notes %q do not mention %q", data.Notes, note)
		}
	}
}

func TestReadRefusesRowsThatDoNotPairOff(t *testing.T) {
	const a = "5,2\n,\n3,4\n7,1\n"
	if _, err := readTexts(t, a, "1\n2\n\n4\n"); !strings.Contains(fmt.Sprint(err), "empty row") {
		t.Errorf("got %v", err)
	}
	for _, b := range []string{"1\n\n2\n4\n", "1\n2\n4\n"} {
		if _, err := readTexts(t, a, b); err != nil {
			t.Error(err)
		}
	}
}
