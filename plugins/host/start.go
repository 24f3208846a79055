package host

import (
	"context"
	"fmt"
	"os"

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
