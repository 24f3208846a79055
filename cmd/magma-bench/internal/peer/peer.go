package peer

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

//go:embed scripts/*.py scripts/*.R
var scripts embed.FS

// Peer is a solver that may be installed.
type Peer struct {
	// Key is its name on the command line, and Name that in a table.
	Key, Name string
	script    string
}

// The peers.
var (
	Sklearn   = Peer{"sklearn", "scikit-learn", "lasso_descent.py"}
	Lars      = Peer{"lars", "LassoLars", "lasso_lars.py"}
	Glmnet    = Peer{"glmnet", "glmnet", "lasso_glmnet.R"}
	Liblinear = Peer{"liblinear", "liblinear", "logistic_liblinear.py"}
	NumPy     = Peer{"numpy", "NumPy", "numpy_blas.py"}
	HiGHS     = Peer{"highs", "HiGHS", "pursuit_highs.py"}
	DALM      = Peer{"dalm", "DALM", "pursuit_dalm.py"}
	TAO       = Peer{"tao", "TAO", "boxqp_tao.py"}
	LBFGSB    = Peer{"lbfgsb", "L-BFGS-B", "boxqp_lbfgsb.py"}
	IALM      = Peer{"ialm", "inexact ALM", "rpca_ialm.py"}

	All = []Peer{Sklearn, Lars, Glmnet, Liblinear, NumPy, HiGHS, DALM, TAO, LBFGSB, IALM}
)

// Program is a peer that was found.
type Program struct {
	Version string
	// Command runs the script, with Env added to the environment.
	Command, Env []string
}

// Finder looks for peers.
type Finder struct {
	// Dir receives the scripts.
	Dir string
	// Python and Rscript, if set, are the only interpreters tried.
	Python, Rscript string
}

// Find returns the first interpreter that runs the peer's script. The error says
// why the last one did not.
func (f Finder) Find(ctx context.Context, p Peer) (*Program, error) {
	script := filepath.Join(f.Dir, "scripts", p.script)
	if _, err := os.Stat(script); errors.Is(err, fs.ErrNotExist) {
		if err := os.CopyFS(f.Dir, scripts); err != nil {
			return nil, err
		}
	}
	chosen, interpreters := f.Python, []string{"python3", "python", "/usr/bin/python3"}
	if filepath.Ext(script) == ".R" {
		chosen, interpreters = f.Rscript, []string{"Rscript"}
	}
	if chosen != "" {
		interpreters = []string{chosen}
	}
	why := fmt.Errorf("%s was not found", interpreters[0])
	for _, name := range interpreters {
		if _, err := exec.LookPath(name); err != nil {
			continue
		}
		for _, env := range environments(p) {
			program := &Program{Command: []string{name, script}, Env: env}
			why = program.identify(ctx)
			if why == nil {
				return program, nil
			}
		}
	}
	return nil, why
}

// environments lists the settings to try. Debian keeps petsc4py with each build
// of PETSc, off Python's path.
func environments(p Peer) [][]string {
	all := [][]string{nil}
	if p == TAO {
		builds, _ := filepath.Glob("/usr/lib/petscdir/*/*-real") // The pattern is valid.
		for _, dir := range builds {
			path := append(filepath.SplitList(os.Getenv("PYTHONPATH")), dir+"/lib/python3/dist-packages")
			all = append(all, []string{"PETSC_DIR=" + dir, "PYTHONPATH=" + strings.Join(path, string(os.PathListSeparator))})
		}
	}
	return all
}

func (p *Program) command(ctx context.Context, args ...string) (*exec.Cmd, *strings.Builder) {
	cmd, stderr := exec.CommandContext(ctx, p.Command[0], p.Command[1:]...), &strings.Builder{}
	cmd.Args, cmd.Env = append(cmd.Args, args...), append(os.Environ(), p.Env...)
	cmd.Stderr, cmd.WaitDelay = stderr, time.Second
	return cmd, stderr
}

func (p *Program) identify(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	cmd, stderr := p.command(ctx)
	out, err := cmd.Output()
	if err != nil {
		return explain(err, stderr.String())
	}
	p.Version = strings.TrimSpace(string(out))
	return nil
}

// explain prefers the last thing that a script said to its exit status.
func explain(err error, stderr string) error {
	stderr = strings.TrimSpace(strings.TrimSuffix(strings.TrimSpace(stderr), "Execution halted"))
	if stderr == "" {
		return err
	}
	return errors.New(strings.TrimSpace(stderr[strings.LastIndexByte(stderr, '\n')+1:]))
}
