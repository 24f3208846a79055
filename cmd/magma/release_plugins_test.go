package main

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/cmd/internal/scaffold"
	"github.com/magma-opt/magma/framework"
)

// releasedSolves use the plugins that a release's "plugin new" writes, each named
// after its kind, and its deblur example. The coarse model serves the release's
// builtin.Problems().
var releasedSolves = []struct{ args, plugin string }{
	{"my-problem --smooth 100", "my-problem"},
	{"my-problem --operator my-operator", "my-operator"},
	{"boxqp --example torsion --grid 31x31 --operator my-operator --set my-operator.width=3", "my-operator"},
	{"lasso --A A.npy --b b.npy --lambda-ratio 0.1 --operator my-operator", "my-operator"},
	{"boxqp --example torsion --grid 31x31 --coarse-model my-coarse-model", "my-coarse-model"},
	{"lasso --A A.npy --b b.npy --lambda-ratio 0.1 --coarse-model my-coarse-model", "my-coarse-model"},
	{"deblur --image probe.png --simulate --sigma 1 --lambda 0.01", "half-size"},
}

// TestReleasedPlugins runs a release's plugins under today's host: as they were
// built then, and rebuilt against today's tree.
func TestReleasedPlugins(t *testing.T) {
	skipUnderRace(t)
	if testing.Short() || runtime.GOOS == "windows" {
		t.Skip("this builds a release and its plugins, with the file names of Unix")
	}
	t.Parallel()
	eachRelease(t, func(t *testing.T, r release) {
		source, magma := r.build(t)
		modules := map[string]string{"deblur": filepath.Join(source, "plugins", "examples", "deblur")}
		work := t.TempDir()
		for _, kind := range []string{"problem", "operator", "coarse-model"} {
			name := "my-" + kind
			outputOf(t, magma, work, nil, "plugin", "new", kind, name, "--sdk", source)
			modules[name] = filepath.Join(work, name)
		}
		t.Run("as built", func(t *testing.T) { mixWithToday(t, usePlugins(t, magma, modules)) })
		t.Run("rebuilt", func(t *testing.T) {
			moved := map[string]string{}
			for name, dir := range modules {
				moved[name] = onTodaysTree(t, dir)
			}
			usePlugins(t, magma, moved)
		})
	})
}

// onTodaysTree returns a module that has the Go files of dir, and requires this checkout.
func onTodaysTree(t *testing.T, dir string) string {
	module := t.TempDir()
	mustSucceed(t, scaffold.Plugin{Kind: "problem", Name: "moved", SDK: checkoutRoot(t)}.Write(module))
	sources, err := filepath.Glob(filepath.Join(dir, "*.go"))
	mustSucceed(t, err)
	mustSucceed(t, os.Remove(filepath.Join(module, "main.go")))
	for _, path := range sources {
		mustSucceed(t, os.WriteFile(filepath.Join(module, filepath.Base(path)), contentOf(t, path), 0o666))
	}
	return module
}

// usePlugins builds and pins the plugins. Today's host must then pass them in
// "plugin check", and reach the objectives that the released one does. It returns their folder.
func usePlugins(t *testing.T, released string, modules map[string]string) (plugins string) {
	dir, plugins := sampleDir(t), t.TempDir()
	var pins []byte
	for name, module := range modules {
		path := filepath.Join(plugins, "magma-plugin-"+name)
		goBuild(t, module, path)
		pins = fmt.Appendf(pins, "%x  %s\n", sha256.Sum256(contentOf(t, path)), filepath.Base(path))
	}
	mustSucceed(t, os.WriteFile(filepath.Join(dir, "pins"), pins, 0o666))
	env := []string{"MAGMA_PLUGIN_PATH=" + plugins, "MAGMA_PLUGIN_PINS=pins"}

	for _, args := range []string{"my-problem", "my-operator", "my-coarse-model", "deblur --set image=probe.png"} {
		findings, code := outputOf(t, "magma", dir, env, strings.Fields("plugin check "+args)...)
		if code != 0 {
			t.Errorf("%s fails its check:\n%s", args, findings)
		}
	}
	for _, solve := range releasedSolves {
		args := strings.Fields("solve " + solve.args + " --json")
		was, _ := outputOf(t, released, dir, env, args...)
		is, _ := outputOf(t, "magma", dir, env, args...)
		compareJSON(t, solve.args, fieldsOf(t, was, "status", "objective"), is)
		var run struct {
			Status  framework.Status
			Cycles  int
			Plugins []result.Plugin
		}
		mustSucceed(t, json.Unmarshal(is, &run))
		used := slices.ContainsFunc(run.Plugins, func(p result.Plugin) bool { return p.Name == solve.plugin })
		if run.Status != framework.Converged || run.Cycles == 0 || !used {
			t.Errorf("%s did not converge by cycles with %s:\n%s", solve.args, solve.plugin, is)
		}
	}
	return plugins
}

// mixWithToday adds a coarse model of today's to the folder of a release's plugins. It must work
// on their problem, while their model, which takes no lent level, is refused with the remedy.
func mixWithToday(t *testing.T, plugins string) {
	module := t.TempDir()
	mustSucceed(t, scaffold.Plugin{Kind: "coarse-model", Name: "today", SDK: checkoutRoot(t)}.Write(module))
	goBuild(t, module, filepath.Join(plugins, "magma-plugin-today"))
	for model, want := range map[string]string{"today": "converged", "my-coarse-model": "rebuild it"} {
		cmd, stdout, stderr := command(module, "solve", "my-problem", "--smooth", "100", "--coarse-model", model)
		cmd.Env = append(cmd.Env, "MAGMA_PLUGIN_PATH="+plugins)
		_ = cmd.Run() // Its words say how it ended.
		if said := stdout.String() + stderr.String(); !strings.Contains(said, want) || strings.Contains(said, "(0 accepted)") {
			t.Errorf("the model %s on a released problem gives:\n%s", model, said)
		}
	}
}
