package server

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strconv"
	"syscall"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"

	"github.com/magma-opt/magma/framework/params"
	"github.com/magma-opt/magma/plugins/internal/gc"
	"github.com/magma-opt/magma/plugins/internal/part"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

// stderr is the real one. go-plugin replaces os.Stderr with a pipe, in which
// the last words of a dying plugin would be lost.
var stderr = os.Stderr

// hosted says that a host started this process.
var hosted = os.Getenv(wire.Handshake.MagicCookieKey) == wire.Handshake.MagicCookieValue

// Logger writes what the host can parse or, without a host, what a person can.
var Logger = hclog.New(&hclog.LoggerOptions{Level: hclog.LevelFromString(os.Getenv(wire.EnvLogLevel)), Output: stderr, JSONFormat: hosted})

// service serves the same parts on every stream.
type service struct {
	pb.UnimplementedPluginServer
	parts []part.Part
	list  []*pb.Part
	token string
	// greeted is called when a host has said hello, and ended when it has left.
	greeted func(*pb.Hello) error
	ended   func()
}

// Serve serves parts to the host that started this process or, if the arguments
// ask for it, to any that attach.
func Serve(parts []part.Part) error {
	s := &service{parts: parts, token: os.Getenv(wire.EnvToken)}
	for i, p := range parts {
		list, err := params.Describe(p.Value)
		if err = errors.Join(err, part.CheckName(p.Name)); err != nil {
			return fmt.Errorf("%s %s: %w", p.Kind, p.Name, err)
		}
		if slices.ContainsFunc(parts[:i], func(earlier part.Part) bool { return clash(earlier, p) }) {
			return fmt.Errorf("the name %s is taken by another %s; choose a new one", p.Name, p.Kind)
		}
		if p.Value == nil && !p.Stock {
			return fmt.Errorf("%s %s is nil", p.Kind, p.Name)
		}
		m := &pb.Part{Kind: string(p.Kind), Name: p.Name, Summary: wire.Text(p.Summary), Uses: wire.PutUses(part.UsesOf(p.Value)), Stock: p.Stock}
		for _, q := range list {
			m.Params = append(m.Params, &pb.Param{Name: q.Name, Help: wire.Text(q.Help), Type: q.Type, Default: wire.Text(q.Default)})
		}
		s.list = append(s.list, m)
	}
	gc.Tune()
	go wire.Warm()
	switch {
	case hosted:
		s.serveHost()
		return nil
	case slices.Contains(os.Args[1:], "--debug"):
		return s.serveDebug()
	}
	return errors.New("this program is a magma plugin: name it magma-plugin-NAME and put its folder on MAGMA_PLUGIN_PATH, or run it with --debug")
}

// clash reports whether one plugin cannot serve both parts. A stock part yields
// its name to the plugin's own, unless that name is reserved.
func clash(a, b part.Part) bool {
	if a.Kind != b.Kind || a.Name != b.Name {
		return false
	}
	return a.Stock == b.Stock || part.IsReserved(a.Kind, a.Name)
}

// serveHost returns once the host has left or died, even in the middle of a call.
func (s *service) serveHost() {
	ctx, done := context.WithCancel(context.Background())
	defer done()
	// A host that dies before it connects leaves the socket for us to remove, so
	// writing the handshake to it must not be fatal.
	signal.Ignore(syscall.SIGPIPE)
	defer removeSocket(os.Getenv(plugin.EnvUnixSocketDir))
	abandoned := time.AfterFunc(time.Minute, done)
	s.ended = done
	s.greeted = func(*pb.Hello) error {
		abandoned.Stop()
		os.Stdout, os.Stderr = stderr, stderr
		// Programs that this one starts are not plugins.
		return os.Unsetenv(wire.Handshake.MagicCookieKey)
	}
	if fd, err := strconv.Atoi(os.Getenv(wire.EnvLifeline)); err == nil {
		go func() {
			if lifelineCut(os.NewFile(uintptr(fd), "lifeline")) {
				done()
			}
		}()
	}
	go func() {
		defer done()
		plugin.Serve(&plugin.ServeConfig{
			HandshakeConfig: wire.Handshake, Plugins: wire.Plugins(s), GRPCServer: wire.NewServer,
			Logger: hclog.New(&hclog.LoggerOptions{Level: hclog.Error, Output: stderr}),
		})
	}()
	<-ctx.Done()
}

// lifelineCut waits for the end of a pipe that only the host holds open.
func lifelineCut(f *os.File) bool {
	if info, err := f.Stat(); err != nil || info.Mode()&os.ModeNamedPipe == 0 {
		select {} // It was not inherited. Returning would let the collector close another file.
	}
	_, err := io.Copy(io.Discard, f)
	return err == nil
}

// removeSocket tries more than once, since go-plugin may be creating the socket just now.
func removeSocket(dir string) {
	for range 3 {
		entries, _ := os.ReadDir(dir)
		for _, e := range entries {
			if ours, _ := filepath.Match("plugin*", e.Name()); ours {
				_ = os.Remove(filepath.Join(dir, e.Name()))
			}
		}
		if err := os.Remove(dir); err == nil || os.IsNotExist(err) {
			return
		}
	}
}

// serveDebug serves one host after another until it is interrupted.
func (s *service) serveDebug() error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	dir, err := wire.SocketDir()
	if err != nil {
		return err
	}
	defer removeSocket(dir)
	listener, err := net.Listen("unix", filepath.Join(dir, "plugin"))
	if err != nil {
		return err
	}
	s.token, s.ended = "", func() {}
	s.greeted = func(h *pb.Hello) error { return os.Chdir(string(h.Directory)) }
	server := wire.NewServer(nil)
	pb.RegisterPluginServer(server, s)
	context.AfterFunc(ctx, server.Stop)
	fmt.Fprintln(stderr, "Waiting for magma; Ctrl-C ends this. Set in its environment:")
	fmt.Printf("%s=%s\n", wire.EnvAttach, listener.Addr())
	return server.Serve(listener)
}
