package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/plugins/builtin"
	"github.com/magma-opt/magma/plugins/check"
	"github.com/magma-opt/magma/plugins/host"
	"github.com/magma-opt/magma/problems/files"
	"github.com/magma-opt/magma/smoothers"
)

// TestMain makes this binary the plugin when it is started under that name.
func TestMain(m *testing.M) {
	builtin.ServeIfAsked()
	if strings.HasPrefix(filepath.Base(os.Args[0]), "magma-plugin-") {
		main()
		return
	}
	os.Exit(m.Run())
}

func install(t *testing.T) *host.Catalog {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if err := os.Symlink(self, filepath.Join(dir, "magma-plugin-deblur"+filepath.Ext(self))); err != nil {
		t.Skip(err)
	}
	t.Setenv("GORACE", "atexit_sleep_ms=0")
	return host.NewCatalog(host.Config{Dirs: []string{dir}, Attach: []string{}})
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// corner returns a piece of the test card whose sizes are odd and unequal.
func corner() *files.Image {
	card := testCard()
	return crop(shape{card.Height, card.Width}, card.Pix, &files.Image{Width: 45, Height: 29, Pix: make([]float64, 45*29)})
}

func TestRestoresAPictureThroughProcesses(t *testing.T) {
	ctx, dir, sharp := t.Context(), t.TempDir(), corner()
	in, out := filepath.Join(dir, "in.png"), filepath.Join(dir, "out.png")
	blurred := degrade(sharp, gaussian(2), 0.002)
	if err := files.WritePNG(in, blurred); err != nil {
		t.Fatal(err)
	}
	s := must(install(t).Open(ctx, "deblur", map[string]string{"image": in, "sigma": "2", "restored": out}))
	defer s.Close()
	var results []*framework.Result
	for _, name := range []string{"fista", "magma"} {
		method, _, err := s.Method(ctx, host.Choice{Method: name})
		if err != nil {
			t.Fatal(err)
		}
		instance := must(s.SetUp(ctx))
		r := must(framework.Solve(ctx, instance.Level, method, framework.Settings{Tolerance: 1e-3}))
		must(instance.Finish(r.X))
		if results = append(results, r); r.Status != framework.Converged {
			t.Fatalf("%s: %s", name, r.Status)
		}
	}
	fista, magma := results[0], results[1]
	if math.Abs(fista.Objective-magma.Objective) > 1e-3*magma.Objective {
		t.Errorf("the objectives are %v and %v", fista.Objective, magma.Objective)
	}
	if work := magma.Levels[0].Steps + magma.Levels[1].Steps/4; magma.Accepted == 0 || work > fista.Iterations/2 {
		t.Errorf("magma took the work of %d fine steps with %d coarse corrections, and FISTA %d", work, magma.Accepted, fista.Iterations)
	}
	restored := must(files.ReadImage(out, files.Options{}))
	if before, after := psnr(blurred, sharp), psnr(restored, sharp); restored.Width != sharp.Width || after < before+1.5 {
		t.Errorf("the picture went from %.1f dB to %.1f dB", before, after)
	}
}

func TestPassesTheChecks(t *testing.T) {
	in := filepath.Join(t.TempDir(), "in.png")
	if err := files.WritePNG(in, corner()); err != nil {
		t.Fatal(err)
	}
	if err := must(check.Plugin(t.Context(), install(t), "deblur", map[string]string{"image": in, "sigma": "2"})).Err(); err != nil {
		t.Error(err)
	}
	s, b := pad(corner(), gaussian(2))
	l := newPhoto(s, b, gaussian(2), 1e-3)
	for _, report := range []check.Report{
		check.Adjoint(len(b), len(b), l.analyse, l.synthesise), check.Adjoint(len(b), len(b), l.blur.apply, l.blur.apply),
	} {
		if err := report.Err(); err != nil {
			t.Error(err)
		}
	}
}

func TestWaveletIsOrthonormalAndCoarseLevelsAreExact(t *testing.T) {
	s, b := pad(corner(), gaussian(2))
	l, x := newPhoto(s, b, gaussian(2), 1e-3), make([]float64, len(b))
	if l.analyse(x, b); math.Abs(linalg.Norm(x)/linalg.Norm(b)-1) > 1e-11 {
		t.Errorf("W takes the length %v to %v", linalg.Norm(b), linalg.Norm(x))
	}
	for fine := framework.Level(l); fine.Dim() > len(b)/64; {
		c := must(halfSize{}.Coarsen(t.Context(), fine, leadingQuarter{}, 1))
		xH, moved := make([]float64, c.Level().Dim()), make([]float64, len(x))
		if err := c.Center(t.Context(), xH, x); err != nil {
			t.Fatal(err)
		}
		linalg.Axpy(xH, 1, b)
		c.Lift(moved, x, xH)
		linalg.Axpy(moved, 1, x)
		if got, want := c.Level().Eval(nil, xH), fine.Eval(nil, moved)-fine.Eval(nil, x); math.Abs(got-want) > 1e-9*math.Abs(want) {
			t.Errorf("at %d variables the model predicts a change of %v, and it is %v", len(xH), got, want)
		}
		fine, x = c.Level(), xH
	}
}

func TestRefusesBadParameters(t *testing.T) {
	for want, p := range map[string]deblur{
		"--sigma":     {Lambda: 1},
		"--lambda":    {Sigma: 1, Lambda: math.NaN()},
		"--noise":     {Sigma: 1, Lambda: 1, Noise: -1},
		"missing.png": {Sigma: 1, Lambda: 1, Image: "missing.png"},
		"be lost":     {Sigma: 1, Lambda: 1, Image: "doc.go", Restored: "./doc.go"},
		"same file":   {Sigma: 1, Lambda: 1, Observed: "a.png", Restored: "./a.png"},
		"nowhere":     {Sigma: 1, Lambda: 1, Restored: filepath.Join("nowhere", "out.png")},
	} {
		if _, err := p.Load(t.Context()); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("the error is %v, want one with %s", err, want)
		}
	}
}

// noCoarse leaves the finest level to the solver, which each cycle restarts.
type noCoarse struct{}

func (noCoarse) Coarsen(context.Context, framework.Level, framework.TransferOperator, int) (framework.Coarse, error) {
	return nil, framework.ErrCoarsest
}

// BenchmarkCamera tells what the coarse level gains from what the restarts gain.
func BenchmarkCamera(b *testing.B) {
	if os.Getenv("MAGMA_TESTDATA") == "" {
		b.Skip("MAGMA_TESTDATA is not set")
	}
	p := defaults
	p.Image, p.Simulate = filepath.Join(os.Getenv("MAGMA_TESTDATA"), "images", "camera.png"), true
	data := must(p.Load(b.Context()))
	cycle := func(m framework.CoarseModel) framework.Method {
		return framework.MAGMA{Cycle: framework.Cycle{Model: m, Operator: leadingQuarter{}, Smoother: smoothers.FISTA{}, Solver: solver}}
	}
	for _, gap := range []float64{1e-3, 1e-6} {
		for i, method := range []framework.Method{cycle(halfSize{}), cycle(noCoarse{}), smoothers.FISTA{}} {
			b.Run(fmt.Sprintf("gap=%g/%s", gap, []string{"magma", "restarted", "fista"}[i]), func(b *testing.B) {
				for b.Loop() {
					r := must(framework.Solve(b.Context(), must(data.SetUp(b.Context())).Level, method, framework.Settings{Tolerance: gap}))
					if b.ReportMetric(float64(r.Levels[0].Steps), "fine-steps"); r.Status != framework.Converged {
						b.Fatal(r.Status)
					}
				}
			})
		}
	}
}
