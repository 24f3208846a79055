package cli

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/magma-opt/magma/plugins/host"
	"github.com/magma-opt/magma/problems/spread"
)

// commands and pluginCommands make the subcommands of "magma" and "magma plugin".
var commands, pluginCommands []func(*app) *cobra.Command

// app is what the commands share.
type app struct {
	began time.Time
	// logger has the level of --log-level, once the flags are parsed.
	logger  hclog.Logger
	catalog *host.Catalog
	// leader is nil but in magma-mpi.
	leader *spread.Leader
	// addProblem holds, for the commands that take a problem, the way to add
	// the subcommand for one.
	addProblem map[*cobra.Command]func(host.Part)
}

func (p Program) execute(ctx context.Context, args []string, leader *spread.Leader) error {
	a := &app{began: time.Now(), leader: leader, addProblem: map[*cobra.Command]func(host.Part){}}
	a.logger = hclog.New(&hclog.LoggerOptions{Level: hclog.Warn, Output: os.Stderr})
	a.catalog = host.NewCatalog(host.Config{Logger: a.logger})
	root := a.root()
	if leader != nil {
		keepSolve(root)
	}
	if p.Adjust != nil {
		p.Adjust(root)
	}
	if err := a.addProblems(ctx, root, args); err != nil {
		return err
	}
	root.SetArgs(args)
	return root.ExecuteContext(ctx)
}

func (a *app) root() *cobra.Command {
	level := "warn"
	root := group(&cobra.Command{
		Use:   "magma",
		Short: "Multilevel solver for composite convex problems",
		Long: "magma minimises f + g, with f smooth and convex and g convex with a cheap prox,\n" +
			"by multilevel accelerated methods, and certifies the answer.",
		Example: `  magma demo
  magma fit --data data.csv --target y --drop id --model model.json
  magma solve lasso --data data.csv --target y --lambda-ratio 0.1 --intercept
  magma solve boxqp --example torsion --grid 255x255
  magma compare lasso --A A.npy --b b.npy --lambda 1 --methods magma,fista`,
		Version: version(), SilenceErrors: true, SilenceUsage: true,
		PersistentPreRun: func(*cobra.Command, []string) { a.logger.SetLevel(hclog.LevelFromString(level)) },
	})
	oneOf(root, root.PersistentFlags(), &level, "log-level", "least level of the plugins' logs", "trace", "debug", "info", "warn", "error", "off")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w (%s)", err, flagHint(cmd, err))
	})
	setHelp(root)
	root.SetOut(stdout)
	for _, command := range commands {
		root.AddCommand(command(a))
	}
	return root
}

// group makes cmd one that only holds others: bare, it shows its help.
func group(cmd *cobra.Command) *cobra.Command {
	cmd.Args, cmd.SuggestionsMinimumDistance = cobra.ArbitraryArgs, 2
	cmd.FParseErrWhitelist.UnknownFlags = true // They belong to the command that was mistyped.
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			cmd.SetOut(os.Stderr)
			_ = cmd.Help() // It reports its own errors.
			return exitBadInput
		}
		hint := "see " + cmd.CommandPath() + " --help"
		if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
			hint = "did you mean " + strings.Join(near, " or ") + "?"
		}
		return fmt.Errorf("there is no command %q (%s)", args[0], hint)
	}
	return cmd
}

// addProblems gives the command that args call for a subcommand for each
// problem that it may need. Other executables are started only if the problem
// named could be a plugin's.
func (a *app) addProblems(ctx context.Context, root *cobra.Command, args []string) error {
	completing := len(args) > 0 && strings.HasPrefix(args[0], cobra.ShellCompRequestCmd)
	if completing || len(args) > 0 && args[0] == "help" {
		args = args[1:]
	}
	cmd, _, _ := root.Find(args)
	add := a.addProblem[cmd]
	if add == nil {
		return nil
	}
	for _, p := range ofKind(a.catalog.BuiltIn(), host.Problem) {
		if p.Reserved() {
			add(p)
		}
	}
	found, rest, _ := root.Find(args)
	if found != cmd {
		return nil
	}
	if len(rest) > 0 && !strings.HasPrefix(rest[0], "-") && !completing {
		p, err := a.catalog.Find(ctx, host.Problem, rest[0])
		if err == nil {
			add(p)
		}
		return err
	}
	parts, _ := a.catalog.List(ctx)
	for _, p := range ofKind(parts, host.Problem) {
		if !p.Reserved() {
			add(p)
		}
		p.Name = builtInPrefix + p.Name
		if p.Source == host.BuiltIn && slices.Contains(args, p.Name) {
			add(p)
		}
	}
	for _, problem := range cmd.Commands() {
		if slices.Contains(args, problem.Name()) {
			yieldSyntax(problem)
		}
	}
	return nil
}

func ofKind(parts []host.Part, kind host.Kind) []host.Part {
	return slices.DeleteFunc(slices.Clone(parts), func(p host.Part) bool { return p.Kind != kind })
}
