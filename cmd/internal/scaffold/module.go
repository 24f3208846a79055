package scaffold

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
)

const modulePath = "github.com/magma-opt/magma"

var (
	moduleLine  = regexp.MustCompile(`(?m)^module ` + regexp.QuoteMeta(modulePath) + `\s*$`)
	goLine      = regexp.MustCompile(`(?m)^go \S+`)
	requireLine = regexp.MustCompile(`(?m)^(?:require |\t)(\S+ v\S+)(?: // indirect)?\r?$`)
)

// FindSDK returns the absolute path of magma's source: the one given or, if that is
// empty, the checkout around the working directory, the copy that was packaged with this
// executable, the checkout around it, or the one that it was built from.
func FindSDK(given string) (string, error) {
	if given != "" {
		if !isCheckout(given) {
			return "", fmt.Errorf("--sdk %s is not a checkout of magma: it has no go.mod for %s", given, modulePath)
		}
		return filepath.Abs(given)
	}
	working, _ := os.Getwd()
	executable, _ := os.Executable()
	_, source, _, _ := runtime.Caller(0)
	return search(slices.Concat([]string{working}, packaged(executable), []string{executable, source})...)
}

// packaged returns where an archive and a system's package put the source of an executable.
func packaged(executable string) []string {
	if target, err := filepath.EvalSymlinks(executable); err == nil {
		executable = target
	}
	dir := filepath.Dir(executable)
	return []string{filepath.Join(dir, "sdk"), filepath.Join(dir, "..", "share", "magma", "sdk")}
}

// search returns the first checkout that holds one of the paths.
func search(paths ...string) (string, error) {
	for _, path := range paths {
		for ; filepath.IsAbs(path) && path != filepath.Dir(path); path = filepath.Dir(path) {
			if isCheckout(path) {
				return path, nil
			}
		}
	}
	return "", errors.New("a plugin builds against magma's source, which was not found; give --sdk a checkout, or the folder sdk of an archive")
}

func isCheckout(dir string) bool {
	text, err := os.ReadFile(filepath.Join(dir, "go.mod"))
	return err == nil && moduleLine.Match(text)
}

// module returns go.mod and go.sum. They take over all the requirements and sums
// of the checkout, so that go build has nothing to resolve.
func (p Plugin) module() ([]file, error) {
	theirs, err := os.ReadFile(filepath.Join(p.SDK, "go.mod"))
	if err != nil {
		return nil, err
	}
	sums, err := os.ReadFile(filepath.Join(p.SDK, "go.sum"))
	text := fmt.Appendf(nil, "module magma-plugin-%s\n\n%s\n\nrequire %s v0.0.0\n\nreplace %[3]s => %q\n\nrequire (\n",
		p.Name, goLine.Find(theirs), modulePath, filepath.ToSlash(p.SDK))
	for _, match := range requireLine.FindAllSubmatch(theirs, -1) {
		text = fmt.Appendf(text, "\t%s // indirect\n", match[1])
	}
	return []file{{name: "go.mod", text: append(text, ")\n"...)}, {name: "go.sum", text: sums}}, err
}
