package host

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/part"
	"github.com/magma-opt/magma/plugins/internal/process"
	"github.com/magma-opt/magma/plugins/internal/proxy"
)

// start runs e, or the built-in executable if that is nil, to serve the named part.
func (c *Catalog) start(ctx context.Context, group *proxy.Group, e *executable, name string) (*proxy.Plugin, error) {
	spec := process.Spec{Name: name, Logger: c.config.Logger.Named(name)}
	if e == nil {
		self, err := os.Executable()
		if err != nil {
			return nil, fmt.Errorf("%w: plugin %s needs magma's own executable: %w", framework.PluginFailure, name, err)
		}
		spec.Path, spec.Args = self, []string{part.ServeFlag}
		return group.Start(ctx, spec)
	}
	spec.Name, spec.Path, spec.Attach = fmt.Sprintf("%s (%s)", name, e.path), e.path, e.attach
	if !e.attach {
		spec.Logger = c.config.Logger.Named(e.name)
		if err := c.checkPin(e.path); err != nil {
			return nil, fmt.Errorf("%w: plugin %s was not started: %w", framework.PluginFailure, spec.Name, err)
		}
	}
	return group.Start(ctx, spec)
}

// checkPin compares a plugin with the digest that is pinned for its file name, if any.
func (c *Catalog) checkPin(path string) error {
	named := cmp.Or(c.config.Pins, os.Getenv("MAGMA_PLUGIN_PINS"))
	file := cmp.Or(named, configFile("plugins.sha256"))
	pins, err := os.ReadFile(file)
	if err != nil && (named != "" || !os.IsNotExist(err)) {
		return fmt.Errorf("the pins cannot be read: %w", err)
	}
	for i, line := range strings.Split(string(pins), "\n") {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		want, name, _ := strings.Cut(line, " ")
		if sum, err := hex.DecodeString(want); err != nil || len(sum) != sha256.Size || name == "" {
			return fmt.Errorf("line %d of %s is not a SHA-256 digest and a file name, as sha256sum prints them", i+1, file)
		}
		if filepath.Base(strings.TrimLeft(name, " *")) != filepath.Base(path) {
			continue
		}
		got, err := digest(path)
		if err != nil {
			return err
		}
		if !strings.EqualFold(got, want) {
			return fmt.Errorf("its SHA-256 is %s, not the one on line %d of %s; if you trust the new file, pin that", got, i+1, file)
		}
	}
	return nil
}

func digest(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close() //nolint:errcheck // It is only read.
	h := sha256.New()
	_, err = io.Copy(h, f)
	return hex.EncodeToString(h.Sum(nil)), err
}
