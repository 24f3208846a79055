package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/magma-opt/magma/plugins/host"
)

// A problem's parameters and the solver's flags share one command line. The
// flags of the first release keep their names, and a parameter that is called
// the same becomes --PROBLEM.NAME. A plugin may be using any other name, so a
// later flag yields it, and becomes --built-in:NAME for that problem.

// reservedFlags and, by command, reservedOwnFlags are those of the first release.
// They never grow.
var (
	reservedFlags = []string{
		"help", "log-level", "method", "operator", "coarse-model", "smoother", "coarse-solver", "levels", "cycle", "set",
		"tol", "stop", "max-iter", "time-limit", "threads", "seed", "x0", "in-process", "json",
	}
	reservedOwnFlags = map[string][]string{
		"solve":   {"out", "trace"},
		"compare": {"methods", "operators", "coarse-models", "repeats", "random-starts", "report", "svg", "svg-plot"},
	}
)

// builtInPrefix leads to a built-in part or a solver flag that has yielded its name.
const builtInPrefix = host.BuiltIn + ":"

// claimFlag returns the name of the flag for a parameter of a problem's command.
// If it takes that from a solver flag, it gives that one another.
func claimFlag(problem *cobra.Command, param string) string {
	if slices.Contains(reservedFlags, param) || slices.Contains(reservedOwnFlags[problem.Parent().Name()], param) {
		return problem.Name() + "." + param
	}
	if yielding := solverFlagsOf(problem).Lookup(param); yielding != nil {
		renamed := *yielding
		renamed.Name = builtInPrefix + param
		problem.Flags().AddFlag(&renamed)
	}
	return param
}

// solverFlagsOf returns the flags that the commands above a problem's pass down to it.
func solverFlagsOf(problem *cobra.Command) *pflag.FlagSet {
	all := orderedFlags()
	problem.VisitParents(func(parent *cobra.Command) {
		parent.PersistentFlags().SortFlags = false
		all.AddFlagSet(parent.PersistentFlags())
	})
	return all
}

// splitFlags returns the flags of a problem's command, under the names that reach them there.
func splitFlags(problem *cobra.Command) (own, solver *pflag.FlagSet) {
	own, solver = orderedFlags(), orderedFlags()
	local := problem.LocalFlags()
	local.SortFlags = false
	local.VisitAll(func(f *pflag.Flag) {
		if !strings.HasPrefix(f.Name, builtInPrefix) {
			own.AddFlag(f)
		}
	})
	solverFlagsOf(problem).VisitAll(func(f *pflag.Flag) {
		if renamed := local.Lookup(builtInPrefix + f.Name); renamed != nil {
			f = renamed
		}
		solver.AddFlag(f)
	})
	return own, solver
}

// yieldSyntax lets a parameter stand before its problem's name though a solver
// flag is called the same. To find that name, cobra asks the solver's flags
// whether a value follows them.
func yieldSyntax(problem *cobra.Command) {
	solverFlagsOf(problem).VisitAll(func(f *pflag.Flag) {
		if problem.Flags().Lookup(builtInPrefix+f.Name) != nil {
			f.NoOptDefVal = problem.Flags().Lookup(f.Name).NoOptDefVal
		}
	})
}
