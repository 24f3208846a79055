package peer

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// Answer is the outcome of one solve.
type Answer struct {
	// X is empty if the peer was capped with nothing to show.
	X          []float64
	Seconds    float64
	Iterations int
	Capped     bool
}

// Solver solves one problem again and again, for at most limit seconds each time.
type Solver interface {
	Solve(ctx context.Context, variant string, tolerance, limit float64) (Answer, error)
}

// Session is a peer with a problem. Its process starts when it is needed, and
// again after a run was capped.
type Session struct {
	program *Program
	dir     string
	args    []string

	cmd    *exec.Cmd
	stdin  io.Writer
	stdout *bufio.Reader
	stderr *strings.Builder
}

// Open returns a session for the problem in dir. Close it.
func (p *Program) Open(dir string, numbers map[string]float64) *Session {
	s := &Session{program: p, dir: dir, args: []string{dir}}
	for key, v := range numbers {
		s.args = append(s.args, fmt.Sprintf("%s=%v", key, v))
	}
	return s
}

func (s *Session) start(ctx context.Context) error {
	cmd, stderr := s.program.command(ctx, s.args...)
	stdin, err := cmd.StdinPipe()
	if err != nil {
		return err
	}
	stdout, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	s.cmd, s.stdin, s.stdout, s.stderr = cmd, stdin, bufio.NewReader(stdout), stderr
	if _, err := fmt.Fscanf(s.stdout, "ready\n"); err != nil {
		return s.fail(ctx, err)
	}
	return nil
}

// Solve implements Solver.
func (s *Session) Solve(ctx context.Context, variant string, tolerance, limit float64) (Answer, error) {
	if s.cmd == nil {
		if err := s.start(ctx); err != nil {
			return Answer{}, err
		}
	}
	grace := max(1, limit/10) // for reaching a point at which it can reply
	process := s.cmd.Process
	watchdog := time.AfterFunc(time.Duration((limit+grace)*float64(time.Second)), func() { _ = process.Kill() })
	fmt.Fprintln(s.stdin, tolerance, limit, variant) // If the peer is gone, the read says so.
	var a Answer
	var status string
	_, err := fmt.Fscanln(s.stdout, &status, &a.Seconds, &a.Iterations)
	if killed := !watchdog.Stop(); killed {
		s.Close()
		return Answer{Seconds: limit, Capped: true}, nil
	}
	if err != nil {
		return a, s.fail(ctx, err)
	}
	a.Capped = status == "capped"
	if a.Capped {
		s.Close()
	}
	data, err := os.ReadFile(filepath.Join(s.dir, "answer"))
	if err == nil {
		a.X = make([]float64, len(data)/8)
		_, err = binary.Decode(data, binary.LittleEndian, a.X)
	}
	return a, err
}

func (s *Session) fail(ctx context.Context, err error) error {
	s.Close()
	return cmp.Or(ctx.Err(), explain(fmt.Errorf("the peer gave no reply: %w", err), s.stderr.String()))
}

// Close ends the process.
func (s *Session) Close() {
	if s.cmd != nil {
		_ = s.cmd.Process.Kill() // It may have ended already.
		_ = s.cmd.Wait()
		s.cmd = nil
	}
}
