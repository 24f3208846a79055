package process

import (
	"context"
	"io"
	"os/exec"
	"strconv"
	"strings"
	"sync/atomic"
)

// child is a plugin's process, as the runner.Runner of go-plugin. That sees only
// the handshake. All else that the plugin prints goes to the log.
type child struct {
	cmd *exec.Cmd
	log *pluginLog

	stdout, stderr lines
	// go-plugin's own server sends what is printed before HELLO by gRPC.
	sentStdout, sentStderr lines

	handshake  *io.PipeReader
	toGoPlugin *io.PipeWriter
	greeted    bool // the first line has been passed on

	// started is closed once the process exists, and ended once its output is all read.
	started, ended chan struct{}
	exit           error
	wantsTLS       atomic.Bool
	usedTerminal   atomic.Bool
}

func newChild(cmd *exec.Cmd, log *pluginLog) *child {
	c := &child{cmd: cmd, log: log, started: make(chan struct{}), ended: make(chan struct{})}
	c.handshake, c.toGoPlugin = io.Pipe()
	c.stdout.take, c.stderr.take = c.printed, log.errors
	c.sentStdout.take, c.sentStderr.take = log.output, log.errors
	cmd.Stdout, cmd.Stderr = &c.stdout, &c.stderr
	return c
}

const (
	// longestHandshake is well over any real one, and under the 64 KiB that go-plugin can read.
	longestHandshake = 4096
	// The handshake's sixth field is a TLS certificate if it is longer than
	// longestOtherField. go-plugin panics on one that it did not ask for.
	certificateField  = 5
	longestOtherField = 50
)

// printed takes a line of standard output.
func (c *child) printed(line string) {
	if c.greeted {
		c.log.output(line)
		return
	}
	c.greeted = true
	line = line[:min(len(line), longestHandshake)]
	fields := strings.Split(line, "|")
	if len(fields) > certificateField && fields[certificateField-1] == "grpc" && len(fields[certificateField]) > longestOtherField {
		c.wantsTLS.Store(true)
	} else {
		_, _ = io.WriteString(c.toGoPlugin, line+"\n") // go-plugin reads to the end.
	}
	_ = c.toGoPlugin.Close()
}

// Start starts the process, and the reading of its output.
func (c *child) Start(context.Context) error {
	if err := c.cmd.Start(); err != nil {
		return err
	}
	close(c.started)
	go c.watchTerminal()
	go c.reap()
	return nil
}

func (c *child) reap() {
	defer close(c.ended)
	c.exit = c.cmd.Wait()
	for _, output := range []*lines{&c.stdout, &c.stderr, &c.sentStdout, &c.sentStderr} {
		output.flush()
	}
	_ = c.toGoPlugin.Close()
}

// watchTerminal ends a plugin that the system has stopped for using the terminal.
// Its process group is in the background, so it would wait for ever.
func (c *child) watchTerminal() {
	if awaitTerminalStop(c.cmd.Process.Pid) {
		c.usedTerminal.Store(true)
		kill(c.cmd.Process)
	}
}

// Wait returns when the process has ended, and all that it printed has been logged.
func (c *child) Wait(context.Context) error {
	<-c.ended
	return c.exit
}

// Kill ends the process and its children.
func (c *child) Kill(context.Context) error {
	select {
	case <-c.ended:
	default:
		kill(c.cmd.Process)
	}
	return nil
}

// ID is empty until the process exists.
func (c *child) ID() string {
	if c.cmd.Process == nil {
		return ""
	}
	return strconv.Itoa(c.cmd.Process.Pid)
}

func (c *child) Name() string                    { return c.cmd.Path }
func (c *child) Stdout() io.ReadCloser           { return c.handshake }
func (c *child) Stderr() io.ReadCloser           { return io.NopCloser(strings.NewReader("")) }
func (c *child) Diagnose(context.Context) string { return "" }

// The plugin runs on the host's machine, so both see the same addresses.

func (c *child) PluginToHost(network, address string) (string, string, error) {
	return network, address, nil
}

func (c *child) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}
