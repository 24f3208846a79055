package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/operators"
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
	self, dir := must(os.Executable()), t.TempDir()
	if err := os.Symlink(self, filepath.Join(dir, "magma-plugin-rpca"+filepath.Ext(self))); err != nil {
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

// plant returns a matrix of low rank with entries of about 1, and a copy in which a share of
// them is off by up to 10.
func plant(rows, cols, rank int, share float64) (lowRank, observed matrix) {
	lowRank, observed = newMatrix(rows, cols), newMatrix(rows, cols)
	factored{gaussian(rows, rank, 11), gaussian(cols, rank, 12)}.store(lowRank.entries)
	floats.Scale(1/math.Sqrt(float64(rank)), lowRank.entries)
	random := rand.New(rand.NewPCG(1, 2))
	for i, v := range lowRank.entries {
		observed.entries[i] = v
		if random.Float64() < share {
			observed.entries[i] += 20*random.Float64() - 10
		}
	}
	return lowRank, observed
}

func relativeError(got, want []float64) float64 {
	return floats.Distance(got, want, 2) / linalg.Norm(want)
}

func levelOf(a matrix, noise float64) *level {
	size, _ := typical(a.entries)
	return newLevel(a, 1/math.Sqrt(float64(a.rows)), noise, size)
}

func multilevel(solver framework.CoarseSolver) framework.Method {
	return framework.MAGMA{Cycle: framework.Cycle{Model: subspaceModel{}, Operator: operators.FullWeighting{}, Solver: solver}}
}

func solve(t *testing.T, l framework.Level, m framework.Method, s framework.Settings) *framework.Result {
	t.Helper()
	s.MaxIterations = 3000
	r := must(framework.Solve(t.Context(), l, m, s))
	if r.Status != framework.Converged {
		t.Fatalf("%T ended as %s (%v) at %+v", m, r.Status, r.Cause, r.Assessment)
	}
	return r
}

// solveInPlugin solves with the default parts, and returns the details that Finish gave.
func solveInPlugin(t *testing.T, parameters map[string]string) map[string]float64 {
	t.Helper()
	s := must(install(t).Open(t.Context(), "rpca", parameters))
	defer s.Close()
	method, _, err := s.Method(t.Context(), host.Choice{})
	if err != nil {
		t.Fatal(err)
	}
	instance := must(s.SetUp(t.Context()))
	r := solve(t, instance.Level, method, framework.Settings{})
	details := map[string]float64{}
	for _, d := range must(instance.Finish(r.X)) {
		details[d.Name] = d.Value
	}
	return details
}

func save(t *testing.T, a matrix) string {
	path := filepath.Join(t.TempDir(), "m.npy")
	if err := files.WriteMatrix(path, a.rows, a.cols, a.transposed().entries, nil, nil); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestRecoversAPlantedSplit(t *testing.T) {
	// The ceilings are about twice the steps that each takes.
	for _, c := range []struct {
		rows, cols, rank int
		share, scale     float64
		steps            int
	}{
		{1000, 150, 3, 0.1, 1, 100},
		{400, 100, 4, 0.2, 1e-40, 160},
		{120, 120, 10, 0.05, 1e40, 160},
		{300, 240, 36, 0.01, 1, 200}, // more than the first subspace holds
	} {
		lowRank, observed := plant(c.rows, c.cols, c.rank, c.share)
		floats.Scale(c.scale, lowRank.entries)
		floats.Scale(c.scale, observed.entries)
		l := levelOf(observed, 1e-6*c.scale)
		r := solve(t, l, multilevel(subspaceADMM{}), framework.Settings{})
		off, rank := relativeError(r.X, lowRank.entries), l.term.decompose(r.X).rank()
		if off > 1e-6 || rank != c.rank || r.Levels[1].Steps > c.steps || r.Levels[0].Steps > 0 {
			t.Errorf("%v: off by %.2g, with rank %d, after %+v", c, off, rank, r.Levels)
		}
	}
}

// gonumObjective is the objective by its definition, and by another SVD.
func gonumObjective(l *level, x []float64) float64 {
	_, values, _ := smallSVD(shaped(l.data.rows, x))
	sum := floats.Sum(values)
	for i, v := range x {
		r := math.Abs(l.data.entries[i] - v)
		sparse := max(r-l.noise, 0)
		sum += l.lambda * (sparse + (r-sparse)*(r-sparse)/(2*l.noise))
	}
	return sum
}

func TestEveryWayReachesOneOptimumAndTheGapBoundsIt(t *testing.T) {
	_, observed := plant(60, 36, 2, 0.1)
	linalg.Axpy(observed.entries, 0.1, gaussian(60, 36, 5).entries)
	fresh := func() *level { return levelOf(observed, 0.1) }
	best := gonumObjective(fresh(), solve(t, fresh(), smoothers.RestartedFISTA{}, framework.Settings{Tolerance: 1e-9}).X)
	for name, m := range map[string]framework.Method{
		"own solver": multilevel(subspaceADMM{}), "stock solver": multilevel(smoothers.FISTA{}), "agm": framework.AGM{},
	} {
		bounds := framework.RecorderFunc(func(e framework.Event) {
			if e.Objective*(1-e.Certificate) > best*(1+1e-12) {
				t.Errorf("%s: a gap of %v is claimed at %v, and the optimum is %v", name, e.Certificate, e.Objective, best)
			}
		})
		r := solve(t, fresh(), m, framework.Settings{Tolerance: 1e-8, Start: observed.entries, Recorder: bounds})
		if got := gonumObjective(fresh(), r.X); math.Abs(got/best-1) > 1e-8 || math.Abs(got/r.Objective-1) > 1e-12 {
			t.Errorf("%s: the objective is %v, and is reported as %v; want %v", name, got, r.Objective, best)
		}
	}
}

func TestDegenerateMatrices(t *testing.T) {
	spike := newMatrix(9, 4)
	spike.entries[5] = 3
	for name, c := range map[string]struct {
		a    matrix
		rank int
	}{
		"zeros":      {newMatrix(5, 3), 0},
		"one spike":  {spike, 0},
		"constant":   {matrix{9, 4, linalg.Filled(36, 2)}, 1},
		"one column": {gaussian(7, 1, 1), 0},
		"one entry":  {matrix{1, 1, []float64{4}}, 0},
	} {
		l := levelOf(c.a, 1e-4)
		l.lambda *= 0.9 // A single column would otherwise be a tie.
		r := solve(t, l, multilevel(subspaceADMM{}), framework.Settings{})
		if rank := l.term.decompose(r.X).rank(); rank != c.rank {
			t.Errorf("%s: the rank is %d, want %d", name, rank, c.rank)
		}
	}
}

func TestSplitsAWideFileThroughProcesses(t *testing.T) {
	lowRank, observed := plant(70, 200, 3, 0.05)
	dir := t.TempDir()
	lowPath, sparsePath, picture := filepath.Join(dir, "l.npy"), filepath.Join(dir, "s.csv"), filepath.Join(dir, "m.png")
	details := solveInPlugin(t, map[string]string{"matrix": save(t, observed), "low-rank": lowPath, "sparse": sparsePath, "observed": picture})
	read := func(path string) []float64 {
		return byColumns(must(files.ReadMatrix(t.Context(), path, files.Options{})).A).entries
	}
	sparse := floats.SubTo(make([]float64, 70*200), observed.entries, lowRank.entries)
	if offLow, offSparse := relativeError(read(lowPath), lowRank.entries), relativeError(read(sparsePath), sparse); max(offLow, offSparse) > 1e-4 {
		t.Errorf("the parts are off by %.2g and %.2g", offLow, offSparse)
	}
	if want := float64(linalg.Nonzeros(sparse)); details["rank"] != 3 || math.Abs(details["outliers"]/want-1) > 0.05 {
		t.Errorf("the details are %v, want rank 3 and %v outliers", details, want)
	}
	if img := must(files.ReadImage(picture, files.Options{})); img.Width != 200 || img.Height != 70 {
		t.Errorf("the picture is %d x %d", img.Width, img.Height)
	}
}

func TestDefaultNoiseIgnoresAnOffset(t *testing.T) {
	_, observed := plant(200, 70, 3, 0.05)
	floats.AddConst(1e4, observed.entries)
	if details := solveInPlugin(t, map[string]string{"matrix": save(t, observed)}); details["rank"] != 4 {
		t.Errorf("the details are %v, want rank 4", details)
	}
}

func TestLiftsShadowsFromAFolder(t *testing.T) {
	dir, out := t.TempDir(), t.TempDir()
	shaded, lit := generatedPictures(ballShade), generatedPictures(1)
	for j, pixels := range shaded.tall.columns() {
		if err := files.WritePNG(filepath.Join(dir, fmt.Sprintf("%02d.png", j)), &files.Image{Width: lit.width, Height: lit.height, Pix: pixels}); err != nil {
			t.Fatal(err)
		}
	}
	lowPath, sparsePath := filepath.Join(out, "l.png"), filepath.Join(out, "s.png")
	solveInPlugin(t, map[string]string{"matrix": dir, "low-rank": lowPath, "sparse": sparsePath})
	want, seen := sheet(lit.tall, lit.width, lit.height).Pix, sheet(shaded.tall, lit.width, lit.height).Pix
	low, sparse := must(files.ReadImage(lowPath, files.Options{})).Pix, must(files.ReadImage(sparsePath, files.Options{})).Pix
	for i := range want {
		if math.Abs(low[i]-want[i]) > 4*greyLevel || math.Abs(low[i]+2*sparse[i]-1-seen[i]) > 4*greyLevel {
			t.Fatalf("pixel %d is %.3f, and %.3f in full light; its parts are %.3f and %.3f", i, seen[i], want[i], low[i], 2*sparse[i]-1)
		}
	}
	if _, err := (rpca{Matrix: dir, Sparse: filepath.Join(dir, "03.png")}).Load(t.Context()); !strings.Contains(fmt.Sprint(err), "be lost") {
		t.Errorf("writing over an image gave %v", err)
	}
}

func TestSplitsOnePersonOfYaleB(t *testing.T) {
	if os.Getenv("MAGMA_TESTDATA") == "" {
		t.Skip("MAGMA_TESTDATA is not set")
	}
	folder := filepath.Join(os.Getenv("MAGMA_TESTDATA"), "faces", "yaleb", "yaleB02")
	// Nine harmonics span the light on a convex face, and shadows and eyes add some.
	if rank := solveInPlugin(t, map[string]string{"matrix": folder, "resize": "42x48"})["rank"]; rank < 9 || rank > 32 {
		t.Errorf("the rank is %v", rank)
	}
}

func TestPassesTheChecks(t *testing.T) {
	_, observed := plant(14, 6, 1, 0.1)
	if err := must(check.Plugin(t.Context(), install(t), "rpca", map[string]string{"matrix": save(t, observed), "noise": "0.1"})).Err(); err != nil {
		t.Error(err)
	}
}

func TestRefusesBadParameters(t *testing.T) {
	in := save(t, gaussian(4, 3, 1))
	vast := filepath.Join(t.TempDir(), "vast.mtx")
	if err := files.WriteSparse(vast, linalg.FromTriplets(1e6, 1e6, []int32{0}, []int32{0}, []float64{1})); err != nil {
		t.Fatal(err)
	}
	for want, p := range map[string]rpca{
		"--lambda is NaN": {Lambda: new(math.NaN())},
		"--lambda is 0":   {Lambda: new(0.0)},
		"--noise is 0":    {Noise: new(0.0)},
		"--noise is +Inf": {Noise: new(math.Inf(1))},
		"scale them":      {Matrix: save(t, matrix{2, 1, []float64{1, 1e200}})},
		"the split of a":  {Matrix: vast},
		"missing.npy":     {Matrix: "missing.npy"},
		"be lost":         {Matrix: in, LowRank: in},
		"two outputs":     {LowRank: "a.png", Sparse: "./a.png"},
		"a.jpg":           {LowRank: "a.jpg"},
		"nowhere":         {Sparse: filepath.Join("nowhere", "out.png")},
	} {
		if _, err := p.Load(t.Context()); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("the error is %v, want one with %s", err, want)
		}
	}
}
