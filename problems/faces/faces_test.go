package faces

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

func TestPersonOf(t *testing.T) {
	for _, c := range []struct{ paths, pattern, want string }{
		{"a/1.png|a/day/2.png|b/1.png", "", "a|a|b"},
		{"B01_P00A+005E-10.pgm|B01_P00A+005E+10.pgm|B02_P00A+005E-10.pgm", "", "B01|B01|B02"},
		{"subject01.happy|subject01.sad|subject02.happy", "", "subject01|subject01|subject02"},
		{"subject01.happy.gif|subject01.sad.gif|subject02.gif", "", "subject01|subject01|subject02"},
		{"Ada_King_01.jpg|Ada_King_02.jpg|Ada_Byron_01.jpg|Bo.jpg", "", "Ada_King|Ada_King|Ada_Byron|Bo"},
		{"Ada King.jpg|Ada King (2).jpg|Bo (1).jpg", "", "Ada King|Ada King|Bo"},
		{"s1-1.pgm|s1-2.pgm|s10-1.pgm", "", "s1|s1|s10"},
		{"1_1.pgm|1_2.pgm|2_1.pgm", "", "1|1|2"},
		{"ada-sad.png|ada-glad.png|bo-sad.png", "", "ada|ada|bo"},
		{"ada1.png|ada2.png|bo1.png", "", "ada|ada|bo"},
		{"ada_1.png|bo_1.png", "", "ada|bo"},
		{"s1.png|s2.png", "", "s1|s2"},
		{"day1/x_ada.png|day2/y_bo.png", `_(\w+)\.`, "ada|bo"},
		{"a/1.png|loose.png", "", `"loose.png" is in no person's folder`},
		{"ada.png|7.png", `^[a-z]+`, `finds none in "7.png"`},
	} {
		var pattern *regexp.Regexp
		if c.pattern != "" {
			pattern = regexp.MustCompile(c.pattern)
		}
		people, err := personOf(strings.Split(c.paths, "|"), pattern)
		if got := strings.Join(people, "|"); err == nil && got != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %q, %v; want %s", c.paths, got, err, c.want)
		}
	}
}

// stripes returns three images of 16 pixels each, which do not overlap.
func stripes(t *testing.T) *Gallery {
	data := make([]float64, 48*3)
	for i := range 48 {
		data[i/16*48+i] = 0.25
	}
	g, err := NewGallery(linalg.NewDense(48, 3, data, linalg.ColMajor), 8, []string{"bo", "ada", "cy"})
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// The probe is 3 of bo and 1 of ada, with one wild pixel. So the concentration is
// (3 * 3/4 - 1) / 2, and each residual is the norm of the other people's parts.
func TestRecognizeByHand(t *testing.T) {
	pixels := slices.Concat(linalg.Filled(16, 0.75), linalg.Filled(16, 0.25), make([]float64, 16))
	pixels[40] = math.Sqrt(90) // The norm is now 10.
	m, err := stripes(t).Recognize(t.Context(), pixels, Options{})
	if err != nil || m.Solve.Status != framework.Converged {
		t.Fatal(m, err)
	}
	for i, want := range []Candidate{{"bo", 0.1}, {"ada", 0.3}, {"cy", math.Sqrt(0.1)}} {
		if got := m.Ranking[i]; got.Person != want.Person || math.Abs(got.Residual-want.Residual) > 1e-4 {
			t.Errorf("place %d is %v, want %v", i+1, got, want)
		}
	}
	if math.Abs(m.Margin-2.0/3) > 1e-3 || m.Ambiguous() {
		t.Errorf("the margin is %v", m.Margin)
	}
	if math.Abs(m.Concentration-0.625) > 1e-4 || math.Abs(m.Error[40]-math.Sqrt(0.9)) > 1e-4 {
		t.Errorf("the concentration is %v and the wild pixel's error %v", m.Concentration, m.Error[40])
	}
}

func TestRefusals(t *testing.T) {
	g := stripes(t)
	for want, pixels := range map[string][]float64{"47 pixels": linalg.Filled(47, 1), "black": make([]float64, 48), "NaN": linalg.Filled(48, math.NaN())} {
		if _, err := g.Recognize(t.Context(), pixels, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if _, err := NewGallery(g.Images, 8, []string{"a", "a", "a"}); err == nil {
		t.Error("a gallery of one person was accepted")
	}
}

func TestOccludedORL(t *testing.T) {
	data := os.Getenv("MAGMA_TESTDATA")
	if data == "" {
		t.Skip("MAGMA_TESTDATA is not set")
	}
	all, err := Load(t.Context(), Source{Dir: filepath.Join(data, "faces", "orl"), Resize: "46x56"})
	if err != nil {
		t.Fatal(err)
	}
	var kept []int
	var people []string
	for j, p := range all.Person {
		if j%10 != 0 {
			kept, people = append(kept, j), append(people, all.People[p])
		}
	}
	g, err := NewGallery(all.Images.SelectColumns(kept), all.Width, people)
	if err != nil {
		t.Fatal(err)
	}
	correct := 0
	for j := 0; j < 100; j += 10 {
		probe := all.Image(j)
		for y := 20; y < 48; y++ { // 30% of it
			clear(probe[y*all.Width+9:][:28])
		}
		if m, err := g.Recognize(t.Context(), probe, Options{}); err == nil && m.Ranking[0].Person == all.People[all.Person[j]] {
			correct++
		}
	}
	if correct < 9 {
		t.Errorf("%d of 10 were named correctly", correct)
	}
}

// Gallery and probe go through the same curve, at either depth.
func TestGammaActsOnGalleryAndProbe(t *testing.T) {
	for _, pixels := range []string{"255\n0 9 16 0", "65535\n0 900 1600 0"} {
		dir := t.TempDir()
		for _, name := range []string{"ada_1.pgm", "bo_1.pgm"} {
			if err := os.WriteFile(filepath.Join(dir, name), []byte("P2\n2 2\n"+pixels+"\n"), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		g, err := Load(t.Context(), Source{Dir: dir})
		if err != nil {
			t.Fatal(err)
		}
		probe, err := g.ReadProbe(filepath.Join(dir, "bo_1.pgm"))
		if err != nil {
			t.Fatal(err)
		}
		floats.Scale(1/floats.Norm(probe, 2), probe)
		if want := []float64{0, 0.6, 0.8, 0}; !floats.EqualApprox(g.Image(1), want, 0.005) || !floats.EqualApprox(probe, want, 1e-12) {
			t.Errorf("the image is %v and the probe %v, want %v", g.Image(1), probe, want)
		}
	}
}
