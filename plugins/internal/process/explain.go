package process

import (
	"fmt"
	"strings"
	"time"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

// Fail returns the failure of this plugin. The text follows its name.
func (p *Process) Fail(format string, args ...any) error {
	return fmt.Errorf("%w: plugin %s %s", framework.PluginFailure, p.Name, fmt.Sprintf(format, args...))
}

// lost explains the end of the stream.
func (p *Process) lost(cause error) error {
	if p.child == nil {
		return p.Fail("cannot be reached (%v); start it again with --debug, or unset %s", cause, wire.EnvAttach)
	}
	if p.child.usedTerminal.Load() {
		return p.Fail(terminalFault)
	}
	obituary := p.obituary()
	if words := p.child.log.starvation(); words != "" {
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
			return p.child.log.lastWords()
		}
	}
	return fmt.Sprintf(" (%v)%s", p.child.cmd.ProcessState, p.child.log.lastWords())
}

// terminalFault has a way out for each of the two causes: data, and a debugger.
const terminalFault = "tried to use the terminal, which only magma itself can; " +
	"give it its input by a pipe or a file or, to type to it or its debugger, run cat | magma ... --log-level debug"

// explainStart turns go-plugin's errors, which are only text, into a cause and a remedy.
func (p *Process) explainStart(err error) error {
	text := err.Error()
	if p.child.cmd.Process == nil {
		return p.Fail("could not be started: %v; build it for this system, and make it executable", err)
	}
	if p.child.usedTerminal.Load() {
		return p.Fail(terminalFault)
	}
	if p.child.wantsTLS.Load() {
		return p.Fail("has a TLS certificate in its handshake; it must serve without TLS")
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
