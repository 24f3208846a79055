package host_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/host"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/wire"
	"github.com/magma-opt/magma/plugins/sdk"
)

func init() {
	roles["host"] = hostProgram
	roles["late"] = func() {
		dir := os.Getenv(plugin.EnvUnixSocketDir)
		fmt.Fprintln(os.Stderr, "[ERROR]", os.Getpid(), must(os.Stat(dir)).Mode())
		time.Sleep(300 * time.Millisecond)
		sdk.Serve()
	}
	roles["raw"] = func() {
		plugin.Serve(&plugin.ServeConfig{HandshakeConfig: wire.Handshake, Plugins: wire.Plugins(raw{}), GRPCServer: wire.NewServer})
	}
}

// hostProgram solves a problem that hangs, and prints its plugins' ids and then its status.
func hostProgram() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	logger := hclog.New(&hclog.LoggerOptions{Output: os.Stdout, Level: hclog.Error, DisableTime: true})
	s := must(host.NewCatalog(host.Config{Logger: logger}).Open(ctx, os.Args[1], values{"fault": "hang"}, host.Choice{}))
	defer s.Close()
	if _, _, err := s.Method(ctx, host.Choice{}); err != nil {
		panic(err)
	}
	pids := s.Plugins()
	method, _, _ := s.Method(ctx, host.Choice{Method: "fista"})
	instance := must(s.SetUp(ctx))
	time.AfterFunc(200*time.Millisecond, func() { fmt.Println(pids[0].PID, pids[1].PID) })
	r := must(framework.Solve(ctx, instance.Level, method, endless))
	_, _ = instance.Finish(r.X)
	fmt.Println(r.Status, r.Iterations > 0)
}

// run starts a program in a process group of its own, with a TMPDIR that must end up empty.
func run(t *testing.T, dir, name string, args ...string) (*exec.Cmd, *bufio.Reader) {
	tmp := must(os.MkdirTemp("/tmp", "test"))
	cmd := exec.Command(filepath.Join(dir, "magma-plugin-"+name), args...)
	cmd.Env, cmd.SysProcAttr = append(os.Environ(), "TMPDIR="+tmp, "MAGMA_PLUGIN_PATH="+dir), &syscall.SysProcAttr{Setpgid: true}
	out := must(cmd.StdoutPipe())
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_, _ = cmd.Process.Kill(), cmd.Wait()
		if err := os.Remove(tmp); err != nil {
			t.Errorf("something was left behind: %v", err)
		}
	})
	return cmd, bufio.NewReader(out)
}

func scan(t *testing.T, r *bufio.Reader, format string, args ...any) {
	t.Helper()
	if _, err := fmt.Sscanf(must(r.ReadString('\n')), format, args...); err != nil {
		t.Fatal(err)
	}
}

func send(t *testing.T, pid int, s syscall.Signal) {
	if err := syscall.Kill(pid, s); err != nil {
		t.Error(err)
	}
}

// wantGone waits for processes to end. An orphan may stay a zombie.
func wantGone(t *testing.T, pids ...int) {
	t.Helper()
	limit := time.Now().Add(3 * time.Second)
	for _, pid := range pids {
		for ; ; time.Sleep(5 * time.Millisecond) {
			if stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid)); err != nil || strings.Contains(string(stat), ") Z") {
				break
			}
			if time.Now().After(limit) {
				t.Fatalf("process %d is still there", pid)
			}
		}
	}
}

func TestPluginsDieWithTheHost(t *testing.T) {
	dir := install(t, "host", "chain", "late")
	cmd, out := run(t, dir, "host", "chain")
	var problem, operator int
	scan(t, out, "%d %d", &problem, &operator)
	memory := fmt.Sprintf("/proc/%d/fd/4", problem)
	if name, mode := must(os.Readlink(memory)), must(os.Stat(memory)).Mode(); !strings.HasPrefix(name, "/memfd:") || mode != 0o600 {
		t.Errorf("the shared memory is %s, with mode %v", name, mode)
	}
	send(t, cmd.Process.Pid, syscall.SIGKILL)
	wantGone(t, problem, operator)

	// This host dies before the handshake, while the socket's folder still exists.
	cmd, out = run(t, dir, "host", "late")
	var mode string
	if scan(t, out, "[ERROR] late: [ERROR] %d %s", &problem, &mode); mode != "drwx------" {
		t.Errorf("the socket's folder has mode %s", mode)
	}
	send(t, cmd.Process.Pid, syscall.SIGKILL)
	wantGone(t, problem)
}

func TestSignalsInterruptALongCall(t *testing.T) {
	for _, s := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		cmd, out := run(t, install(t, "host", "chain"), "host", "chain")
		var problem, operator int
		scan(t, out, "%d %d", &problem, &operator)
		sent := time.Now()
		send(t, -cmd.Process.Pid, s)
		if rest := string(must(io.ReadAll(out))); rest != "interrupted true\n" || time.Since(sent) > time.Second {
			t.Errorf("%v: %q after %v", s, rest, time.Since(sent))
		}
		wantGone(t, problem, operator)
	}
}

func TestAKilledOrStoppedPluginFails(t *testing.T) {
	for sig, want := range map[syscall.Signal]string{syscall.SIGKILL: "killed", syscall.SIGSTOP: "stopped"} {
		s, settings, sent := open(t, catalog(t, "chain"), "chain", nil), endless, false
		pid := s.Plugins()[0].PID
		settings.Recorder = recorder(func(e framework.Event) {
			if e.Iteration > 3 && !sent {
				sent = true
				send(t, pid, sig)
				time.Sleep(50 * time.Millisecond)
			}
		})
		r, _ := solve(t.Context(), t, s, host.Choice{Method: "fista"}, settings)
		wantError(t, r.Cause, framework.PluginFailure, "plugin chain", want)
		wantBest(t, r)
		s.Close()
		wantGone(t, pid)
	}
}

func TestAnOperatorKilledWhileIdleFails(t *testing.T) {
	choice := host.Choice{Method: "magma-classic"}
	s, settings, sent := open(t, catalog(t, "chain"), "chain", nil, choice), endless, false
	settings.Recorder = recorder(func(e framework.Event) {
		if e.Iteration > 3 && !sent {
			sent = true
			send(t, s.Plugins()[1].PID, syscall.SIGKILL)
		}
	})
	r, _ := solve(t.Context(), t, s, choice, settings)
	wantError(t, r.Cause, framework.PluginFailure, "plugin full-weighting", "killed")
	wantBest(t, r)
}

func TestALongTempDirAndNoOtherExecutable(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "magma-plugin-spy"), []byte("#!/bin/sh\ntouch \"$TMPDIR/started\"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	long := filepath.Join(dir, strings.Repeat("x", 150))
	if err := os.Mkdir(long, 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("TMPDIR", long)
	s := open(t, host.NewCatalog(host.Config{Dirs: []string{dir}}), "boxqp", values{"example": "torsion", "grid": "15x15"}, host.Choice{})
	if r, _ := solve(t.Context(), t, s, host.Choice{}, framework.Settings{}); r.Status != framework.Converged {
		t.Error(r.Status, r.Cause)
	}
	if left := must(os.ReadDir(long)); len(left) > 0 {
		t.Errorf("TMPDIR holds %v", left)
	}
}

func TestAttachToAPluginStartedByHand(t *testing.T) {
	cmd, out := run(t, install(t, "chain"), "chain", "--debug")
	var socket string
	scan(t, out, "MAGMA_PLUGIN_ATTACH=%s", &socket)
	t.Setenv("MAGMA_PLUGIN_ATTACH", socket)
	for range 2 {
		s := open(t, catalog(t, "chain"), "chain", nil)
		r, _ := solve(t.Context(), t, s, host.Choice{Operator: "pairs"}, framework.Settings{})
		if p := s.Plugins(); r.Status != framework.Converged || p[0].PID != cmd.Process.Pid || p[1].PID != cmd.Process.Pid {
			t.Errorf("%s by %v; want process %d", r.Status, p, cmd.Process.Pid)
		}
		s.Close()
	}
	send(t, cmd.Process.Pid, syscall.SIGINT)
	wantGone(t, cmd.Process.Pid)
	_, err := catalog(t).Open(t.Context(), "chain", nil)
	wantError(t, err, framework.PluginFailure, "--debug")
}

// raw speaks the protocol without the SDK, and so can break it as the SDK cannot.
type raw struct{ pb.UnimplementedPluginServer }

func (raw) Connect(stream pb.Plugin_ConnectServer) error {
	var fault string
	for {
		c, err := stream.Recv()
		if err != nil {
			return err
		}
		r := &pb.Reply{Id: c.Id, Handle: 1, Manifest: &pb.Manifest{Version: 1, Parts: []*pb.Part{{Kind: "problem", Name: "raw"}}}}
		r.Instance = &pb.Instance{Level: &pb.Level{Dim: 3, Term: &pb.Term{Kind: pb.Term_L1}}}
		switch {
		case c.Op == pb.Op_CONFIGURE:
			fault = string(c.Setting.Values["fault"])
		case c.Op == pb.Op_SET_UP && fault == "offset":
			r.Instance.Scale = &pb.Array{Length: 3, Offset: 1 << 60}
		case c.Op != pb.Op_EVAL:
		case fault == "length":
			r.Vectors = [][]byte{make([]byte, 16)}
		case fault == "id":
			r.Id++
		case fault == "converged":
			r.Error = &pb.Error{Kind: pb.Error_STATUS, Status: "converged", Message: "trust me"}
		}
		if err := stream.Send(r); err != nil {
			return err
		}
	}
}

func TestBreachesOfTheProtocol(t *testing.T) {
	c := catalog(t, "raw")
	for fault, want := range map[string]string{"length": "length 2", "none": "no vector", "id": "answered call", "converged": "trust me"} {
		r, _ := solve(t.Context(), t, open(t, c, "raw", values{"fault": fault}), host.Choice{Method: "fista"}, endless)
		wantError(t, r.Cause, framework.PluginFailure, "plugin raw", want)
	}
	_, err := open(t, c, "raw", values{"fault": "offset"}).SetUp(t.Context())
	wantError(t, err, framework.PluginFailure, "plugin raw", "not in the shared memory")
}
