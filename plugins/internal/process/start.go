package process

import (
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/shm"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

const (
	startLimit = 10 * time.Second // Data is loaded later, so a start is quick.
	exitLimit  = 300 * time.Millisecond
)

// Spec says which plugin to run.
type Spec struct {
	// Name stands for it in errors.
	Name string
	// Path is its executable or, if Attach is set, the socket at which it waits.
	Path   string
	Args   []string
	Attach bool
	Logger hclog.Logger
	// Memory may be nil. Scratch is the host's heap in it, and Slot the plugin's place.
	Memory  *shm.Memory
	Scratch *shm.Heap
	Slot    int
}

// Process is a running plugin. It is not safe for concurrent use.
type Process struct {
	Name     string
	Manifest *pb.Manifest
	// Codec encodes for it.
	Codec wire.Codec

	// These are nil for a plugin that was attached to.
	child    *child
	client   *plugin.Client
	lifeline *os.File

	stream  pb.Plugin_ConnectClient
	hangUp  []func()
	sending sync.Mutex
	replies chan *pb.Reply // closed when the stream ends
	broken  error          // why it did
	ended   atomic.Bool    // broken is final
	link    wire.Link
	logger  hclog.Logger

	last uint64 // the id of the last call
	// open has the calls without a reply. Each was made to answer a question of the one
	// before it, and the last few may have been abandoned.
	open      []uint64
	abandoned int
	pending   bool      // the plugin is at work, and not waiting for the host
	expired   time.Time // when a context was first seen to be done
	err       error     // fails all further calls
}

// Start runs the plugin and greets it.
func Start(ctx context.Context, spec Spec) (*Process, error) {
	p := &Process{Name: spec.Name, logger: spec.Logger, replies: make(chan *pb.Reply, 1)}
	dir, _ := os.Getwd()
	hello := &pb.Hello{Token: rand.Text(), Directory: []byte(dir), Threads: int32(runtime.GOMAXPROCS(0))}
	go wire.Warm()
	limited, cancel := context.WithTimeout(ctx, startLimit)
	defer cancel()
	connect := p.launch
	if spec.Attach {
		connect = p.attach
	}
	err := connect(limited, spec, hello)
	switch {
	case err == nil:
		wire.Warm()
		return p, nil
	case ctx.Err() != nil:
		err = fmt.Errorf("%w: plugin %s had not started", ctx.Err(), p.Name)
	case limited.Err() != nil:
		err = p.Fail("did not answer within %v of its start; it should serve at once, and read its data in Load", startLimit)
	}
	p.Close()
	return nil, err
}

func (p *Process) launch(ctx context.Context, spec Spec, hello *pb.Hello) error {
	dir, err := wire.SocketDir()
	if err != nil {
		return p.Fail("has no folder for its socket: %v; set TMPDIR", err)
	}
	// Once there is a connection the socket's name has no use, and with the name
	// gone nothing can be left behind, however the processes end.
	defer os.RemoveAll(dir) //nolint:errcheck // The plugin removes it too.
	cmd := exec.Command(spec.Path, spec.Args...)
	cmd.Stdin, cmd.Env = os.Stdin, environment(hello, spec.Logger.GetLevel())
	if canInherit {
		release, err := p.passFiles(cmd, spec, hello)
		if err != nil {
			return p.Fail("could not be started: %v", err)
		}
		defer release()
	}
	isolate(cmd)
	p.child = newChild(cmd, &pluginLog{logger: spec.Logger})
	p.client = newClient(p.child, dir)
	// go-plugin takes no context, but gives up when the plugin dies.
	over := make(chan struct{})
	defer close(over)
	defer context.AfterFunc(ctx, func() {
		select {
		case <-p.child.started:
			kill(cmd.Process)
		case <-over:
		}
	})()
	addr, err := p.client.Start()
	if err != nil {
		return p.explainStart(err)
	}
	if tcp, ok := addr.(*net.TCPAddr); ok && !tcp.IP.IsLoopback() {
		return p.Fail("listens at %v; it must use a Unix socket or 127.0.0.1", addr)
	}
	client, err := p.client.Client()
	if err != nil {
		return p.lost(err)
	}
	return p.greet(ctx, client.(*plugin.GRPCClient).Conn, spec, hello)
}

// passFiles gives cmd the host's inherited descriptors, the lifeline and the shared
// memory. Once it has started, release closes what the host no longer needs.
func (p *Process) passFiles(cmd *exec.Cmd, spec Spec, hello *pb.Hello) (release func(), err error) {
	files, err := inheritedFiles()
	if err != nil {
		return nil, err
	}
	theirs, ours, err := os.Pipe()
	if err != nil {
		files.close()
		return nil, err
	}
	p.lifeline = ours
	lifeline := files.add(theirs)
	cmd.Env = append(cmd.Env, fmt.Sprint(wire.EnvLifeline, "=", lifeline))
	release = slices.Clone(files).close
	if spec.Memory != nil {
		memory := files.add(spec.Memory.File())
		hello.Memory, hello.Slot, hello.Mailbox = int32(memory), int32(spec.Slot), true
	}
	cmd.ExtraFiles = files
	return release, nil
}

// newClient returns go-plugin's client for a child that is to listen in dir.
func newClient(c *child, dir string) *plugin.Client {
	return plugin.NewClient(&plugin.ClientConfig{
		HandshakeConfig:  wire.Handshake,
		Plugins:          wire.Plugins(nil),
		AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		GRPCDialOptions:  wire.DialOptions(),
		SkipHostEnv:      true,
		StartTimeout:     2 * startLimit,
		Logger:           hclog.NewNullLogger(), // The host's errors say more than its log.
		SyncStdout:       &c.sentStdout,
		SyncStderr:       &c.sentStderr,
		UnixSocketConfig: &plugin.UnixSocketConfig{TempDir: dir},
		// go-plugin makes a folder of its own in dir, which would lengthen the socket's path.
		RunnerFunc: func(_ hclog.Logger, wanted *exec.Cmd, unused string) (runner.Runner, error) {
			c.cmd.Env = slices.Concat(c.cmd.Env, wanted.Env, []string{plugin.EnvUnixSocketDir + "=" + dir})
			return c, os.Remove(unused)
		},
	})
}

func (p *Process) attach(ctx context.Context, spec Spec, hello *pb.Hello) error {
	conn, err := grpc.NewClient("passthrough:///plugin", append(wire.DialOptions(), grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, "unix", spec.Path)
		}))...)
	if err != nil {
		return p.lost(err)
	}
	p.hangUp = append(p.hangUp, func() { _ = conn.Close() })
	return p.greet(ctx, conn, spec, hello)
}

// greet opens the stream, and agrees on how messages and arrays will travel.
func (p *Process) greet(ctx context.Context, conn *grpc.ClientConn, spec Spec, hello *pb.Hello) (err error) {
	lasting, cancel := context.WithCancel(context.Background())
	p.hangUp = append(p.hangUp, cancel)
	defer context.AfterFunc(ctx, cancel)()
	if p.stream, err = pb.NewPluginClient(conn).Connect(lasting); err != nil {
		return p.lost(err)
	}
	go p.read(lasting)
	r, err := p.exchange(ctx, 0, &pb.Call{Op: pb.Op_HELLO, Hello: hello}, nil)
	if err != nil {
		return err
	}
	p.Manifest = r.Manifest
	if r.Manifest.GetVersion() != wire.Version {
		return p.otherVersion(fmt.Sprint(r.Manifest.GetVersion()))
	}
	if hello.Memory != 0 && p.Manifest.Memory {
		p.Codec = wire.Codec{Memory: spec.Memory, Heap: spec.Scratch}
		if p.Manifest.Mailbox {
			p.link.Out, p.link.In = spec.Memory.Mailboxes(spec.Slot)
		}
	}
	spec.Logger.Debug("started", "path", spec.Path, "pid", p.PID(), "shared-memory", p.Codec.Memory != nil)
	return nil
}

// PID returns the plugin's process id.
func (p *Process) PID() int {
	if p.Manifest.GetPid() == 0 && p.child != nil {
		return p.child.cmd.Process.Pid
	}
	return int(p.Manifest.GetPid())
}

// Close ends the plugin, by force if it is stuck, and waits for that.
func (p *Process) Close() {
	stuck := len(p.open) > 0 || p.err != nil || p.Manifest == nil
	p.err = p.Fail("has been closed")
	for _, f := range p.hangUp {
		f()
	}
	if p.lifeline != nil {
		_ = p.lifeline.Close()
	}
	if p.child == nil || p.child.cmd.Process == nil {
		return
	}
	if stuck && !p.client.Exited() {
		kill(p.child.cmd.Process)
	}
	defer time.AfterFunc(exitLimit, func() { kill(p.child.cmd.Process) }).Stop()
	// A child of the plugin that has left its group could hold the pipes for ever.
	done := make(chan struct{})
	go func() {
		p.client.Kill()
		close(done)
	}()
	select {
	case <-done:
	case <-time.After(10 * exitLimit):
	}
}
