//go:build mpi && linux

package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/magma-opt/magma/cmd/internal/cli"
	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/cmd/internal/synthetic"
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/plugins/sdk"
	"github.com/magma-opt/magma/problems/files"
)

// TestMain runs this binary as whichever program it is linked as, and the tests in a folder of samples.
func TestMain(m *testing.M) {
	programs := map[string]func(){
		"magma": cli.Program{}.Main, "magma-mpi": main,
		"magma-plugin-mine": func() { sdk.Serve(sdk.Operator("mine", "a third party's support operator", operators.Support{})) },
	}
	// A program starts itself again by the path of the binary, and so without its name.
	const again = "MAGMA_TEST_PROGRAM"
	name := filepath.Base(os.Args[0])
	if programs[name] == nil {
		name = os.Getenv(again)
	}
	if run := programs[name]; run != nil {
		check(os.Setenv(again, name))
		run()
		return
	}
	dir, err := os.MkdirTemp("", "magma-mpi-")
	check(err)
	defer os.RemoveAll(dir) //nolint:errcheck // It is temporary.
	self, err := os.Executable()
	check(err)
	check(os.Chdir(dir))
	for name := range programs {
		check(os.Symlink(self, name))
	}
	check(os.Setenv("MAGMA_PLUGIN_PATH", dir))
	check(os.Setenv("XDG_CONFIG_HOME", filepath.Join(dir, "config")))
	writeSamples()
	m.Run()
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func writeSamples() {
	random := rand.New(rand.NewPCG(1, 2))
	for name, shape := range map[string][2]int{"wide": {60, 3000}, "tall": {3000, 20}} {
		rows, cols := shape[0], shape[1]
		a, b := make([]float64, rows*cols), make([]float64, rows)
		var svm []byte
		for k := range a {
			a[k] = random.NormFloat64()
		}
		for i := range b {
			row := a[i*cols:][:cols]
			b[i] = 2*row[0] - row[cols/2] + row[cols-1] + random.NormFloat64()
			svm = fmt.Append(svm, math.Copysign(1, b[i]))
			for j, v := range row {
				if math.Abs(v) > 1.5 {
					svm = fmt.Appendf(svm, " %d:%.3f", j+1, v)
				}
			}
			svm = append(svm, '\n')
		}
		check(files.WriteMatrix(name+".npy", rows, cols, a, nil, nil))
		check(files.WriteMatrix(name+".csv", rows, cols, a, nil, nil))
		check(files.WriteMatrix(name+"-b.npy", rows, 1, b, nil, nil))
		check(os.WriteFile(name+".svm", svm, 0o666))
		a[len(a)-1] = math.NaN()
		check(files.WriteMatrix(name+"-nan.npy", rows, cols, a, nil, nil))
	}
	faces := synthetic.Faces{Width: 12, Height: 14, Images: 6, People: 3}
	check(faces.WriteGallery("gallery"))
	check(faces.WriteImage("probe.pgm", faces.ProbePixels(1, 0.1)))
}

// job is a command with its output.
type job struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

// start runs a program, under Open MPI on so many ranks unless that is 0. All traffic stays on this machine.
func start(t *testing.T, ranks int, command ...string) *job {
	if ranks > 0 {
		launch := "mpirun --allow-run-as-root --oversubscribe --bind-to none -q --mca oob_tcp_if_include lo --mca pml ob1 --mca btl self,vader " +
			"--mca odls_base_sigkill_timeout 0 -n " + strconv.Itoa(ranks)
		command = append(strings.Fields(launch), command...)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	t.Cleanup(cancel)
	j := &job{Cmd: exec.CommandContext(ctx, command[0], command[1:]...)}
	j.Stdout, j.Stderr = &j.stdout, &j.stderr
	j.Cancel = func() error { return j.Process.Signal(syscall.SIGTERM) }
	check(j.Start())
	return j
}

// solve starts magma on 0 ranks, and magma-mpi on any other number.
func solve(t *testing.T, ranks int, line string) *job {
	program := "./magma-mpi"
	if ranks == 0 {
		program = "./magma"
	}
	return start(t, ranks, strings.Fields(program+" solve --json "+line)...)
}

// result waits for the job, which must print one result and end with the given code.
func (j *job) result(t *testing.T, code int) (r result.Run) {
	t.Helper()
	err := j.Wait()
	if j.ProcessState.ExitCode() != code || json.Unmarshal(j.stdout.Bytes(), &r) != nil {
		t.Fatalf("%s: %v\n%s%s", j, err, &j.stdout, &j.stderr)
	}
	return r
}

func checkOptimum(t *testing.T, got, want result.Run) {
	t.Helper()
	if len(got.Path) != len(want.Path) {
		t.Fatalf("the path has %d points, want %d", len(got.Path), len(want.Path))
	}
	best := append(want.Path, want.Point)
	for k, p := range append(got.Path, got.Point) {
		c := p.Certificate
		if p.Status != framework.Converged || !c.Proof || c.Value > c.Tolerance || math.Abs(float64(p.Objective/best[k].Objective-1)) > 1e-6 {
			t.Fatalf("point %d is %+v, and the optimum %v", k+1, p, best[k].Objective)
		}
	}
}

const wide, tall = "lasso --A wide.npy --b wide-b.npy ", "lasso --A tall.npy --b tall-b.npy "

func TestTheOptimumOfOneProcess(t *testing.T) {
	for _, c := range []struct{ line, blocks string }{
		{wide + "--lambda-ratio 0.02 --intercept --standardize", "columns"},
		{"lasso --A tall.csv --b tall-b.npy --lambda-ratio 0.02 --loss huber", "rows"},
		{"lasso --data wide.svm --loss logistic --path 8 --l1-ratio 0.8", "columns"},
		{"bucket --A gallery --b probe.pgm", "columns"},
	} {
		want := solve(t, 0, c.line).result(t, 0)
		for _, ranks := range []int{1, 2, 3, 8} {
			got := solve(t, ranks, c.line).result(t, 0)
			checkOptimum(t, got, want)
			if traffic := got.Communication; got.Ranks != ranks || traffic.Blocks != c.blocks || (traffic.Bytes > 0) != (ranks > 1) {
				t.Errorf("%s on %d ranks reports %d and %+v", c.line, ranks, got.Ranks, traffic)
			}
		}
	}
}

func TestOtherWaysToSolve(t *testing.T) {
	for _, line := range []string{
		wide + "--residual 3",
		tall + "--lambda-ratio 0.02 --method fista --threads 1",
		wide + "--lambda-ratio 0.05 --operator mine --set mine.min=40",
	} {
		got, want := solve(t, 3, line).result(t, 0), solve(t, 0, line).result(t, 0)
		checkOptimum(t, got, want)
		if got.Parts != want.Parts || got.Levels[len(got.Levels)-1].Dim != want.Levels[len(want.Levels)-1].Dim {
			t.Errorf("%s ran as %+v on %+v, want %+v on %+v", line, got.Parts, got.Levels, want.Parts, want.Levels)
		}
		if strings.Contains(line, "mine") && (len(got.Plugins) != 1 || got.Plugins[0].Name != "mine" || got.Plugins[0].PID == 0) {
			t.Errorf("the plugins are %+v", got.Plugins)
		}
	}
}

func TestBadInputIsOneMessageAndExit2Everywhere(t *testing.T) {
	for line, want := range map[string]string{
		"lasso --A wide-nan.npy --b wide-b.npy --lambda 1": "row 60, column 3000",
		"lasso --A wide.npy --b tall-b.npy --lambda 1":     "b has 3000 entries",
		wide + "--lambada 1":                               "unknown flag",
		"boxqp --example torsion":                          "solves lasso and bucket",
	} {
		j := start(t, 3, "sh", "-c", "./magma-mpi solve "+line+"; echo $?")
		err := j.Wait()
		if message := j.stderr.String(); j.stdout.String() != "2\n2\n2\n" || !strings.Contains(message, want) || strings.Count(message, "\n") != 1 {
			t.Errorf("%s: %v\n%s%s", line, err, &j.stdout, message)
		}
	}
}

func TestTheSameCommandResumes(t *testing.T) {
	// A named method solves the points one by one, which leaves time for the signal.
	const line = wide + "--path 300 --coarse-solver auto"
	want := solve(t, 0, line).result(t, 0)
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGTERM} {
		dir := t.TempDir()
		file := filepath.Join(dir, "checkpoint")
		command := line + " --checkpoint " + file
		j := start(t, 2, "sh", "-c", "echo $$ >"+dir+"/$OMPI_COMM_WORLD_RANK; exec ./magma-mpi solve --json "+command)
		for began := time.Now(); time.Since(began) < time.Minute; time.Sleep(time.Millisecond) {
			if _, err := os.Stat(file); err == nil {
				break
			}
		}
		written, err := os.ReadFile(filepath.Join(dir, "1"))
		check(err)
		pid, err := strconv.Atoi(strings.TrimSpace(string(written)))
		check(err)
		check(syscall.Kill(pid, signal))
		if signal == syscall.SIGTERM {
			j.result(t, 130)
		} else if j.Wait() == nil {
			t.Fatal("the job outlived its rank")
		}
		got := solve(t, 3, command).result(t, 0)
		checkOptimum(t, got, want)
		if got.Resumed == 0 {
			t.Errorf("after %v it started afresh", signal)
		}
	}
}
