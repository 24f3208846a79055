package host

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/magma-opt/magma/framework/params"
	"github.com/magma-opt/magma/plugins/internal/part"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/proxy"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

const filePrefix = "magma-plugin-"

// executable is a plugin that is not built in.
type executable struct {
	path, name string
	attach     bool // path is a socket
	preferred  bool // the user pointed at it, so it hides the others

	described bool
	own       []Part
	stock     []Part // its copies of built-in parts
	borrows   bool   // its parts work on the levels of other processes
	err       error
	warned    bool // the user has been told of err
}

func newExecutable(path string) *executable {
	return &executable{path: path, name: strings.TrimSuffix(strings.TrimPrefix(filepath.Base(path), filePrefix), ".exe")}
}

func (e *executable) offers(p Part) bool {
	_, copied := pick(e.stock, p.Kind, part.Bare(p.Name))
	return p.plugin == e || p.plugin == nil && copied
}

// search returns the plugins in the order of precedence. It starts none.
func (c *Catalog) search() []*executable {
	if c.searched {
		return c.plugins
	}
	c.searched = true
	sockets := c.config.Attach
	if sockets == nil {
		sockets = filepath.SplitList(os.Getenv(wire.EnvAttach))
	}
	for _, path := range sockets {
		c.plugins = append(c.plugins, &executable{path: path, name: "attached", attach: true, preferred: true})
	}
	for _, dir := range c.dirs() {
		// An empty entry would mean the working directory, which nobody asked for.
		entries, _ := os.ReadDir(dir)
		for _, entry := range entries {
			path, err := filepath.Abs(filepath.Join(dir, entry.Name()))
			if err != nil || !strings.HasPrefix(entry.Name(), filePrefix) || !isProgram(path) {
				continue
			}
			// As on PATH, the first of a name counts.
			e := newExecutable(path)
			if !slices.ContainsFunc(c.plugins, func(other *executable) bool { return !other.attach && other.name == e.name }) {
				c.plugins = append(c.plugins, e)
			}
		}
	}
	return c.plugins
}

func (c *Catalog) dirs() []string {
	if c.config.Dirs != nil {
		return c.config.Dirs
	}
	dirs := filepath.SplitList(os.Getenv("MAGMA_PLUGIN_PATH"))
	if self, err := os.Executable(); err == nil {
		dirs = append(dirs, filepath.Dir(self))
	}
	return append(dirs, configFile("plugins"))
}

// configFile returns "" if the user has no config folder.
func configFile(name string) string {
	dir, err := os.UserConfigDir()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "magma", name)
}

// isProgram passes over folders, and files such as notes. It lets through a
// bare name that is not executable, so that the user is told.
func isProgram(path string) bool {
	info, err := os.Stat(path)
	if runtime.GOOS == "windows" {
		return err == nil && !info.IsDir() && filepath.Ext(path) == ".exe"
	}
	return err != nil || info.Mode().IsRegular() && (info.Mode()&0o111 != 0 || filepath.Ext(path) == "")
}

// describe asks the plugins, side by side, what they offer.
func (c *Catalog) describe(ctx context.Context, plugins []*executable) {
	var all sync.WaitGroup
	for _, e := range plugins {
		if e.described {
			continue
		}
		all.Go(func() {
			group := proxy.NewGroup(true)
			defer group.Close()
			var p *proxy.Plugin
			p, e.err = c.start(ctx, group, e, e.name)
			if e.err == nil {
				e.err = e.take(p)
			}
			e.described = ctx.Err() == nil
		})
	}
	all.Wait()
}

// take records the parts of a manifest, unless any is malformed.
func (e *executable) take(p *proxy.Plugin) error {
	var own, stock []Part
	for _, m := range p.Manifest.Parts {
		found := Part{Kind: Kind(m.Kind), Name: m.Name, Summary: m.Summary, Source: e.path, uses: wire.GetUses(m.Uses), plugin: e, copied: m.Stock}
		if err := part.CheckName(m.Name); err != nil {
			return p.Fail("offers a %s that cannot be named: %v", m.Kind, err)
		}
		for _, q := range m.Params {
			if err := checkParam(q, found.Params); err != nil {
				return p.Fail("has a malformed parameter in %s %s: %v", m.Kind, m.Name, err)
			}
			found.Params = append(found.Params, params.Param{Name: q.Name, Help: q.Help, Type: q.Type, Default: q.Default})
		}
		// Kinds that a later version adds are passed over.
		if m.Stock {
			stock = append(stock, found)
		} else if found.Kind != Method && slices.Contains(part.Kinds, found.Kind) {
			own = append(own, found)
		}
	}
	e.own, e.stock, e.borrows = own, stock, p.Manifest.Borrows
	return nil
}

func checkParam(q *pb.Param, earlier []params.Param) error {
	if slices.ContainsFunc(earlier, func(p params.Param) bool { return p.Name == q.Name }) {
		return fmt.Errorf("%s is declared twice", q.Name)
	}
	if !slices.Contains([]string{"string", "bool", "int", "float", "list"}, q.Type) {
		return fmt.Errorf("the type of %s is %q, not string, bool, int, float or list", q.Name, q.Type)
	}
	return part.CheckName(q.Name)
}
