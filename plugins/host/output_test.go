package host_test

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/hashicorp/go-hclog"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/host"
	"github.com/magma-opt/magma/plugins/sdk"
	"github.com/magma-opt/magma/problems"
)

// realStdout stays descriptor 1, where a C library or a plugin in another language
// prints. The SDK points os.Stdout elsewhere.
var realStdout = os.Stdout

func init() {
	roles["printer"] = func() { sdk.Serve(sdk.Problem("printer", "prints what it is given", printer{})) }
	roles["wordy"] = func() { fmt.Println(strings.Repeat("w", 1<<20)); sdk.Serve() }
	roles["secure"] = func() {
		_ = os.Setenv("PLUGIN_CLIENT_CERT", "none")
		sdk.Serve()
	}
}

// printer prints while it is configured, with each * of its text repeated.
type printer struct {
	Text   string `param:"text" help:"what to print"`
	Repeat int    `param:"repeat" help:"how many stars for each"`
	Stderr bool   `param:"stderr" help:"print to standard error"`
}

func (p printer) Validate() error {
	out := realStdout
	if p.Stderr {
		out = os.Stderr
	}
	_, err := out.WriteString(strings.ReplaceAll(p.Text, "*", strings.Repeat("*", p.Repeat)))
	return err
}

func (printer) Load(context.Context) (problems.Data, error) { return chain{Size: 7}, nil }

// logOf returns the log of a session with the printer.
func logOf(t *testing.T, v values) string {
	var log bytes.Buffer
	logger := hclog.New(&hclog.LoggerOptions{Output: &log, Level: hclog.Debug})
	open(t, host.NewCatalog(host.Config{Dirs: []string{install(t, "printer")}, Logger: logger}), "printer", v).Close()
	return log.String()
}

func TestWhateverAPluginPrintsReachesTheLog(t *testing.T) {
	long := strings.Repeat("*", 200_000)
	lines := [][2]string{
		{"plain\r", "[DEBUG] printer: plain\n"},
		{"[WARN] *", "[WARN]  printer: [WARN] " + long + "\n"},
		{`{"@level":"info","@message":"*"}`, "[INFO]  printer: " + long + "\n"},
		{`{"@level":"warn","@message":"late","@timestamp":1700000000.5}`, "[WARN]  printer: late: timestamp=1700000000.5\n"},
		{`{"@level":"error","@message":7,"n":null}`, "[ERROR] printer: 7: n=null\n"},
		{`{"@level":30,"@message":["x"]}`, `[DEBUG] printer: {"@level":30,"@message":["x"]}`},
		{"unfinished", "[DEBUG] printer: unfinished\n"},
	}
	var text []string
	for _, line := range lines {
		text = append(text, line[0])
	}
	for _, stderr := range []string{"false", "true"} {
		log := logOf(t, values{"text": strings.Join(text, "\n"), "repeat": fmt.Sprint(len(long)), "stderr": stderr})
		for _, line := range lines {
			if !strings.Contains(log, line[1]) {
				t.Errorf("with stderr=%s the log lacks %.80q", stderr, line[1])
			}
		}
	}
}

func TestALineWithNoEndIsLoggedInPieces(t *testing.T) {
	const stars = 17 << 20
	log := logOf(t, values{"text": "*", "repeat": fmt.Sprint(stars)})
	if got, pieces := strings.Count(log, "*"), strings.Count(log, "printer: *"); got != stars || pieces != 2 {
		t.Errorf("the log has %d of %d stars, in %d pieces", got, stars, pieces)
	}
}

func TestOddHandshakesAreExplained(t *testing.T) {
	for name, want := range map[string]string{"wordy": "before its handshake", "secure": "without TLS"} {
		_, err := catalog(t, name).Open(t.Context(), name, nil)
		wantError(t, err, framework.PluginFailure, name, want)
	}
}

func TestAnotherHostsSettingsDoNotReachAPlugin(t *testing.T) {
	t.Setenv("PLUGIN_CLIENT_CERT", "a certificate")
	t.Setenv("PLUGIN_MULTIPLEX_GRPC", "true")
	t.Setenv("PLUGIN_UNIX_SOCKET_GROUP", "no-such-group")
	t.Setenv("PLUGIN_UNIX_SOCKET_DIR", "no-such-folder")
	t.Setenv("PLUGIN_PROTOCOL_VERSIONS", "5,6")
	r, _ := solve(t.Context(), t, open(t, catalog(t, "chain"), "chain", nil), host.Choice{}, framework.Settings{})
	if r.Status != framework.Converged {
		t.Error(r.Status, r.Cause)
	}
}
