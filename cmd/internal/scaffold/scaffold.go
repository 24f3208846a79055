package scaffold

import (
	"bytes"
	"cmp"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"text/template"
)

//go:embed templates
var templates embed.FS

// Kinds are the kinds of part that can be started.
var Kinds = []string{"problem", "operator", "coarse-model"}

// The languages that a plugin can be started in.
const (
	Go     = "go"
	Python = "python"
)

// Plugin is a Go module, or a Python program, to write.
type Plugin struct {
	Kind, Name string
	// Language defaults to Go.
	Language string
	// SDK is the source of magma that a module builds against. Python can do without.
	SDK string
}

// A name stands in a module path, a file name, a Go string and a command line.
var validName = regexp.MustCompile(`^[A-Za-z]([A-Za-z0-9_-]{0,62}[A-Za-z0-9])?$`)

// Validate refuses an unknown kind, or an odd name.
func (p Plugin) Validate() error {
	if !slices.Contains(Kinds, p.Kind) {
		return fmt.Errorf("there is no scaffold for %q; the kinds are %s", p.Kind, strings.Join(Kinds, ", "))
	}
	if !validName.MatchString(p.Name) {
		return fmt.Errorf("the name %q must be up to 64 letters, digits, - and _, from a letter to a letter or digit", p.Name)
	}
	return nil
}

// Commands returns the shell commands that test, build and run the plugin in its folder.
func (p Plugin) Commands() []string {
	const torsion = "boxqp --example torsion --grid 63x63"
	prepare := []string{"go test", "go build -o magma-plugin-" + p.Name + " ."}
	if p.Language == Python {
		prepare = []string{"python3 -m pip install " + quoted(filepath.Join(cmp.Or(p.SDK, "MAGMA_SOURCE"), "plugins", "python")) + "  # unless python3 has magma_plugin"}
	}
	return append(prepare,
		`export MAGMA_PLUGIN_PATH="$PWD"`,
		"magma plugin check "+p.Name,
		map[string]string{
			"problem":      "magma solve " + p.Name,
			"operator":     "magma compare " + torsion + " --operators " + p.Name + ",full-weighting,aggregation",
			"coarse-model": "magma compare " + torsion + " --coarse-models " + p.Name + ",truncated,smoothed",
		}[p.Kind],
	)
}

// quoted returns a path as one word of a shell command.
func quoted(path string) string {
	if plainWord.MatchString(path) {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}

var plainWord = regexp.MustCompile(`^[\w./-]+$`)

type file struct {
	name         string
	text         []byte
	isExecutable bool
}

func (p Plugin) files() (files []file, err error) {
	type source struct{ file, template string }
	sources := []source{{"magma-plugin-" + p.Name, "python-" + p.Kind}, {"README.md", "python-readme"}}
	if p.Language != Python {
		sources = []source{{"main.go", p.Kind}, {"main_test.go", p.Kind + "_test"}, {"README.md", "readme"}}
		files, err = p.module()
	}
	if err != nil {
		return nil, err
	}
	all := template.Must(template.ParseFS(templates, "templates/*"))
	for _, s := range sources {
		var text bytes.Buffer
		if err := all.ExecuteTemplate(&text, s.template+".tmpl", p); err != nil {
			return nil, err
		}
		files = append(files, file{name: s.file, text: text.Bytes(), isExecutable: bytes.HasPrefix(text.Bytes(), []byte("#!"))})
	}
	return files, nil
}

// Write puts the plugin in dir, which it makes if need be. It writes all of the
// files or none, and replaces nothing.
func (p Plugin) Write(dir string) error {
	if err := p.Validate(); err != nil {
		return err
	}
	files, err := p.files()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for i, f := range files {
		if err := create(filepath.Join(dir, f.name), f); err != nil {
			for _, written := range files[:i] {
				err = errors.Join(err, os.Remove(filepath.Join(dir, written.name)))
			}
			return err
		}
	}
	return nil
}

func create(path string, content file) error {
	mode := fs.FileMode(0o666)
	if content.isExecutable {
		mode = 0o777
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, so nothing was written; choose another folder with --dir", path)
	} else if err != nil {
		return err
	}
	_, err = f.Write(content.text)
	if err = errors.Join(err, f.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
