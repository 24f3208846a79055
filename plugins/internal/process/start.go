package process

import (
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/magma-opt/magma/framework"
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
	cmd      *exec.Cmd
	client   *plugin.Client
	lifeline *os.File
	stderr   lastWords

	stream  pb.Plugin_ConnectClient
	hangUp  []func()
	sending sync.Mutex
	replies chan *pb.Reply // closed when the stream ends
	broken  error          // why it did
	ended   atomic.Bool    // broken is final
	link    wire.Link

	last    uint64    // the id of the last call
	pending bool      // its reply has not come
	expired time.Time // when a context was first seen to be done
	err     error     // fails all further calls
}

// Start runs the plugin and greets it.
func Start(ctx context.Context, spec Spec) (*Process, error) {
	p := &Process{Name: spec.Name, replies: make(chan *pb.Reply, 1)}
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
	cmd.Env = append(os.Environ(), plugin.EnvUnixSocketDir+"="+dir, wire.EnvToken+"="+hello.Token,
		wire.EnvLogLevel+"="+spec.Logger.GetLevel().String(), fmt.Sprint("GOMAXPROCS=", hello.Threads))
	if canInherit {
		theirs, ours, err := os.Pipe()
		if err != nil {
			return p.Fail("could not be started: %v", err)
		}
		defer theirs.Close() //nolint:errcheck // Nothing is written to it.
		p.lifeline, cmd.ExtraFiles, cmd.Env = ours, []*os.File{theirs}, append(cmd.Env, wire.EnvLifeline+"=3")
		if spec.Memory != nil {
			cmd.ExtraFiles = append(cmd.ExtraFiles, spec.Memory.File())
			hello.Memory, hello.Slot, hello.Mailbox = 4, int32(spec.Slot), true
		}
	}
	isolate(cmd)
	logger := &relay{Logger: hclog.NewNullLogger(), plugin: dumpFilter{spec.Logger, &p.stderr}, started: make(chan struct{})}
	p.cmd, p.client = cmd, plugin.NewClient(&plugin.ClientConfig{
		HandshakeConfig: wire.Handshake, Plugins: wire.Plugins(nil), AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		Cmd: cmd, SkipHostEnv: true, StartTimeout: 2 * startLimit, Logger: logger, Stderr: &p.stderr, GRPCDialOptions: wire.DialOptions(),
	})
	// go-plugin takes no context, but gives up when the plugin dies.
	over := make(chan struct{})
	defer close(over)
	defer context.AfterFunc(ctx, func() {
		select {
		case <-logger.started:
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
	if p.Manifest = r.Manifest; r.Manifest.GetVersion() != wire.Version {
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

// explainStart turns go-plugin's errors, which are only text, into a cause and a remedy.
func (p *Process) explainStart(err error) error {
	text := err.Error()
	if p.cmd.Process == nil {
		return p.Fail("could not be started: %v; build it for this system, and make it executable", err)
	}
	if _, rest, ok := strings.Cut(text, "incompatible API version with plugin. Plugin version: "); ok {
		version, _, _ := strings.Cut(rest, ",")
		return p.otherVersion(version)
	}
	if strings.Contains(text, "Failed to read any lines") || strings.Contains(text, "exited before") {
		return p.Fail("ended before its handshake%s; it must serve the plugin protocol, as sdk.Serve does", p.obituary())
	}
	const remedy = "print to standard error instead, or log with sdk.Logger"
	if rest, ok := strings.CutPrefix(text, "Unrecognized remote plugin message: "); ok {
		line, _, _ := strings.Cut(rest, "\n")
		return p.Fail("printed %.200q on standard output before its handshake; %s", line, remedy)
	}
	text, _, _ = strings.Cut(text, "\n")
	return p.Fail("has a malformed handshake (%s); if it writes to standard output before that, %s", text, remedy)
}

func (p *Process) otherVersion(version string) error {
	return p.Fail("speaks protocol version %s, and this magma version %d; rebuild it with the SDK of this magma", version, wire.Version)
}

// PID returns the plugin's process id.
func (p *Process) PID() int {
	if p.Manifest.GetPid() == 0 && p.cmd != nil {
		return p.cmd.Process.Pid
	}
	return int(p.Manifest.GetPid())
}

// Fail returns the failure of this plugin. The text follows its name.
func (p *Process) Fail(format string, args ...any) error {
	return fmt.Errorf("%w: plugin %s %s", framework.PluginFailure, p.Name, fmt.Sprintf(format, args...))
}

// lost explains the end of the stream.
func (p *Process) lost(cause error) error {
	if p.cmd == nil {
		return p.Fail("cannot be reached (%v); start it again with --debug, or unset %s", cause, wire.EnvAttach)
	}
	obituary := p.obituary()
	if words := p.stderr.starvation(); words != "" {
		return p.Fail("%s", words)
	}
	if obituary != "" {
		return p.Fail("died%s", obituary)
	}
	return p.Fail("broke off the connection: %v", cause)
}

// obituary says how the plugin ended, or nothing if it has not.
func (p *Process) obituary() string {
	for limit := time.Now().Add(exitLimit); !p.client.Exited(); time.Sleep(time.Millisecond) {
		if time.Now().After(limit) {
			return p.stderr.String()
		}
	}
	return fmt.Sprintf(" (%v)%s", p.cmd.ProcessState, p.stderr.String())
}

// Close ends the plugin, by force if it is stuck, and waits for that.
func (p *Process) Close() {
	stuck := p.pending || p.err != nil || p.Manifest == nil
	p.err = p.Fail("has been closed")
	for _, f := range p.hangUp {
		f()
	}
	if p.lifeline != nil {
		_ = p.lifeline.Close()
	}
	if p.cmd == nil || p.cmd.Process == nil {
		return
	}
	if stuck && !p.client.Exited() {
		kill(p.cmd.Process)
	}
	defer time.AfterFunc(exitLimit, func() { kill(p.cmd.Process) }).Stop()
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
