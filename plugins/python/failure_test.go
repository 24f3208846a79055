package python

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/check"
	"github.com/magma-opt/magma/plugins/host"
)

func TestAFaultIsThePluginsFailure(t *testing.T) {
	t.Parallel()
	c, log := catalog(t)
	for fault, want := range map[string]string{
		"raise":   "it raised ZeroDivisionError at ",
		"column":  "the gradient from evaluate has shape (63, 1), where (63,) is needed",
		"short":   "has shape (62,)",
		"scalar":  "has shape ()",
		"complex": "is of type complex128",
		"swapped": "the value from evaluate is an array of shape (63,)",
		"value":   "evaluate must return (value, gradient)",
		"write":   "read-only",
		"exit":    "sys.exit(3)",
		"kill":    "died (signal: killed)",
	} {
		s := open(t, c, "py-chain", values{"fault": fault})
		o := solve(t.Context(), t, s, host.Choice{Method: "fista"}, framework.Settings{})
		if s.Close(); o.Status != framework.PluginFailure || len(o.X) != 63 {
			t.Errorf("%s ends with %s", fault, o.Status)
		}
		wantWords(t, fmt.Sprint(o.Cause), "plugin py-chain", want)
	}
	wantWords(t, log.String(), "[ERROR] fixtures: Traceback", "1 // 0", "printed at import", "printed in load", "[WARN]  fixtures: logged in load")
	if strings.Contains(log.String(), "_objects.py") {
		t.Error("a traceback has the package's own frames")
	}
}

func TestATimeLimitEndsAHang(t *testing.T) {
	t.Parallel()
	c, _ := catalog(t)
	s := open(t, c, "py-chain", values{"fault": "hang"})
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	if o := solve(ctx, t, s, host.Choice{Method: "fista"}, framework.Settings{}); o.Status != framework.TimeLimit {
		t.Errorf("it ends with %s: %v", o.Status, o.Cause)
	}
}

func TestBadInputIsOneLine(t *testing.T) {
	t.Parallel()
	c, log := catalog(t)
	for fault, want := range map[string]string{"refuse": "no such size", "file": "/no/such/file: No such file or directory"} {
		if _, err := c.Open(t.Context(), "py-chain", values{"fault": fault}); fmt.Sprint(err) != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if strings.Contains(log.String(), "Traceback") {
		t.Errorf("bad input has a traceback:\n%s", log)
	}
}

func TestCheckNamesASlip(t *testing.T) {
	t.Parallel()
	c, _ := catalog(t)
	report := must(check.Plugin(t.Context(), c, "py-chain", values{"extra": "slip", "size": "5"}))
	wantWords(t, fmt.Sprint(report.Err()), "optional methods: Chain.certify cannot be called as certify(self, x)")
	_, err := check.Plugin(t.Context(), c, "py-chain", values{"extra": "method"})
	wantWords(t, fmt.Sprint(err), "Chain.lipschitz is a method; it must be a value")
}

func TestCheckTestsAPythonLoss(t *testing.T) {
	t.Parallel()
	c, _ := catalog(t)
	// The fixture gives every loss of its own the conjugate of the logistic one.
	report := must(check.Plugin(t.Context(), c, "model", values{"own": "true", "loss": "squares"}))
	wantWords(t, fmt.Sprint(report.Err()), "problem model: loss: ")
}
