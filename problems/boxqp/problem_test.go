package boxqp_test

import (
	"image/color"
	"image/png"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/boxqp"
)

// inFolder moves to a new folder with a few small files.
func inFolder(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"q.csv": "2,1\n1,2\n", "half.csv": "2,1\n0,2\n", "wide.csv": "1,2,3\n4,5,6\n",
		"c.csv": "-3\n3\n", "lower.csv": "-inf\n0\n", "three.csv": "1\n2\n3\n",
	} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func run(t *testing.T, p boxqp.Problem) ([]float64, []problems.Detail) {
	t.Helper()
	data, err := p.Load(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	instance := must(data.SetUp(t.Context()))
	l := instance.Level.(*boxqp.Level)
	x := certified(t, l, method()).X
	return x, must(instance.Finish(x))
}

func TestProblemReadsFilesAndNumbers(t *testing.T) {
	inFolder(t)
	for _, p := range []boxqp.Problem{
		{Q: "q.csv", C: "c.csv", Lower: "0"},
		{Q: "half.csv", Triangle: "upper", C: "c.csv", Lower: "lower.csv", Upper: "inf", Grid: "1x2"},
	} {
		x, details := run(t, p)
		if !slices.Equal(x, vec(1.5, 0)) || !slices.Equal(details, []problems.Detail{{Name: "at_lower", Value: 1}, {Name: "at_upper"}}) {
			t.Errorf("%+v: got %v, %v", p, x, details)
		}
	}
}

func TestProblemNamesBadFlags(t *testing.T) {
	inFolder(t)
	for want, p := range map[string]boxqp.Problem{
		"give --Q and --c":      {Q: "q.csv"},
		"missing.csv":           {Q: "missing.csv", C: "1"},
		"wide.csv is 2 x 3":     {Q: "wide.csv", C: "1"},
		"--triangle":            {Q: "half.csv", C: "1"},
		"--upper: three.csv":    {Q: "q.csv", C: "1", Upper: "three.csv"},
		"lower.csv":             {Q: "q.csv", C: "lower.csv"},
		"NaN":                   {Q: "q.csv", C: "1", Lower: "nan"},
		"--plot needs a --grid": {Q: "q.csv", C: "1", Plot: "x.png"},
		"a .png file":           {Example: "torsion", Plot: "x.pdf"},
		"nowhere":               {Example: "torsion", Plot: "nowhere/x.png"},
		"its own data":          {Example: "torsion", Lower: "0"},
		"needs two sizes":       {Example: "torsion", Grid: "30"},
		"positive sizes":        {Example: "torsion", Grid: "30x0"},
		"from 1 to":             {Example: "torsion", Grid: "99999x99999"},
		"no example":            {Example: "drum"},
	} {
		if _, err := p.Load(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestOnlyAnExampleHasAFixedOperator(t *testing.T) {
	for want, p := range map[string]boxqp.Problem{"automatic": {Q: "q", Grid: "9"}, "full-weighting": {Example: "torsion"}} {
		if got := p.Recipes()[0].Operator; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestPlotShowsTheContactSet(t *testing.T) {
	inFolder(t)
	_, details := run(t, boxqp.Problem{Example: "obstacle", Grid: "40x50", Plot: "x.png"})
	picture := must(png.Decode(strings.NewReader(string(must(os.ReadFile("x.png"))))))
	area := map[color.Color]float64{}
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() {
			area[color.RGBAModel.Convert(picture.At(x, y))]++
		}
	}
	got := area[color.RGBA{G: 0x72, B: 0xb2, A: 0xff}] / area[color.RGBA{R: 0xe6, G: 0x9f, A: 0xff}]
	if want := details[0].Value / details[1].Value; !(got > 0.8*want && got < 1.2*want) {
		t.Errorf("the areas of the contact sets are in the ratio %v, want %v", got, want)
	}
	run(t, boxqp.Problem{Q: "q.csv", C: "0", Grid: "2x1", Plot: "flat.png"})
}
