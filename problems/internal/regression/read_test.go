package regression

import (
	"fmt"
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
