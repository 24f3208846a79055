package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/internal/rlimit"
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/builtin"
)

// A Program is an executable that is made of these commands. The zero value is magma.
type Program struct {
	// Adjust, if set, may change the commands before the arguments are read.
	Adjust func(root *cobra.Command)
	// Join, if set, makes the program magma-mpi, and this process one of its ranks.
	Join func() (Cluster, error)
}

// Main runs the command that the arguments name, and exits.
func (p Program) Main() {
	rlimit.Fit()
	builtin.ServeIfAsked()
	rlimit.Watch()
	ctx := interruptible()
	if p.Join != nil {
		os.Exit(int(p.runRank(ctx)))
	}
	os.Exit(int(conclude(p.execute(ctx, os.Args[1:], nil))))
}

// conclude reports the error of a command, unless that is done, and returns the exit code.
func conclude(err error) exitCode {
	switch _, reported := errors.AsType[exitCode](err); {
	case err == nil || reported:
	case codeOf(err) == exitInterrupted:
		warn(string(framework.Interrupted))
	default:
		warn(err.Error())
	}
	if stdout.err != nil {
		warn(stdout.err.Error())
		err = gravest(err, stdout.err)
	}
	return codeOf(err)
}

// interruptible returns a context that Ctrl-C or SIGTERM cancels. Signals tend
// to come in pairs, so only after a second does another one kill the process.
func interruptible() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		cancel()
		time.Sleep(time.Second)
		signal.Stop(signals)
	}()
	return ctx
}

// exitCode is an error that has been reported already, and only sets the exit code.
type exitCode int

const (
	exitFailure     exitCode = 1
	exitBadInput    exitCode = 2
	exitLimit       exitCode = 3
	exitInterrupted exitCode = 130
)

func (c exitCode) Error() string { return fmt.Sprintf("exit code %d", int(c)) }

// codeOf takes an error without a status for the input's fault.
func codeOf(err error) exitCode {
	if code, ok := errors.AsType[exitCode](err); ok || err == nil {
		return code
	}
	switch status, _ := framework.StatusOf(err); status {
	case "":
		return exitBadInput
	case framework.Converged:
		return 0
	case framework.IterationLimit, framework.TimeLimit, framework.Stalled:
		return exitLimit
	case framework.Interrupted:
		return exitInterrupted
	}
	return exitFailure
}

// gravest returns the exit code, as an error, for several outcomes that have
// been reported: an interruption, else a failure, else bad input, else a limit.
func gravest(outcomes ...error) error {
	for _, code := range []exitCode{exitInterrupted, exitFailure, exitBadInput, exitLimit} {
		for _, err := range outcomes {
			if codeOf(err) == code {
				return code
			}
		}
	}
	return nil
}

// warn writes a message to standard error.
func warn(message string) {
	lines := strings.Split(strings.TrimSpace(strings.ReplaceAll(message, "\t", "  ")), "\n")
	for i, line := range lines {
		lines[i] = display.Plain(line)
	}
	fmt.Fprintln(os.Stderr, "magma:", strings.Join(lines, "\n  "))
}
