package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/magma-opt/magma/cmd/internal/rlimit"
)

// orderedFlags returns an empty set that keeps its flags in the order of their adding.
func orderedFlags() *pflag.FlagSet {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.SortFlags = false
	return flags
}

// value is a flag that is checked as it is parsed.
type value struct {
	kind, text string
	set        func(string) error
}

func (v *value) Type() string   { return v.kind }
func (v *value) String() string { return v.text }

func (v *value) Set(text string) error {
	v.text = text
	return v.set(text)
}

// checked declares a flag for *p that must be what want says.
func checked[T comparable](flags *pflag.FlagSet, p *T, name, kind, help, want string, parse func(string) (T, error), ok func(T) bool) {
	v := &value{kind: kind, set: func(text string) (err error) {
		*p, err = parse(text)
		if err != nil || !ok(*p) {
			return fmt.Errorf("it must be %s", want)
		}
		return nil
	}}
	if *p != *new(T) {
		v.text = fmt.Sprint(*p)
	}
	flags.Var(v, name, help)
}

func parseFloat(text string) (float64, error) { return strconv.ParseFloat(text, 64) }

func positiveFloat(flags *pflag.FlagSet, p *float64, name, help string) {
	checked(flags, p, name, "float", help, "a positive number", parseFloat, func(v float64) bool { return v > 0 && !math.IsInf(v, 1) })
}

// positiveInt also reads a count such as 1e6.
func positiveInt(flags *pflag.FlagSet, p *int, name, help string) {
	parse := func(text string) (int, error) {
		v, err := parseFloat(text)
		if v != math.Trunc(v) || v > 1e18 {
			v = 0
		}
		return int(v), err
	}
	checked(flags, p, name, "int", help, "a positive whole number", parse, func(n int) bool { return n > 0 })
}

func seedFlag(flags *pflag.FlagSet, p *uint64, help string) {
	parse := func(text string) (uint64, error) { return strconv.ParseUint(text, 10, 64) }
	checked(flags, p, "seed", "int", help, "a whole number, 0 or more", parse, func(uint64) bool { return true })
}

// flagHint names the flag that an unknown one differs from only in its dashes
// or its letter case, as -A and --a do from --A.
func flagHint(cmd *cobra.Command, err error) string {
	hint := "see " + cmd.CommandPath() + " --help"
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return hint
	}
	typed, _, _ := strings.Cut(cmp.Or(unknown.GetSpecifiedShortnames(), unknown.GetSpecifiedName()), "=")
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if strings.EqualFold(f.Name, strings.ReplaceAll(typed, "_", "-")) {
			hint = "did you mean --" + f.Name + "?"
		}
	})
	return hint
}

// duration takes a bare number as seconds.
func duration(flags *pflag.FlagSet, p *time.Duration, name, help string) {
	parse := func(text string) (time.Duration, error) {
		if _, err := parseFloat(text); err == nil {
			text += "s"
		}
		return time.ParseDuration(text)
	}
	checked(flags, p, name, "duration", help, "a positive time, such as 30s or 2m", parse, func(d time.Duration) bool { return d > 0 })
}

func oneOf(cmd *cobra.Command, flags *pflag.FlagSet, p *string, name, help string, choices ...string) {
	list := strings.Join(choices[:len(choices)-1], ", ") + " or " + choices[len(choices)-1]
	lower := func(text string) (string, error) { return strings.ToLower(text), nil }
	checked(flags, p, name, "name", help+": "+list, list, lower, func(s string) bool { return slices.Contains(choices, s) })
	complete(cmd, name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}

// threadsFlag takes effect as it is parsed. Plugins inherit it.
func threadsFlag(flags *pflag.FlagSet) {
	const most = 1024
	flags.Var(&value{kind: "int", set: func(text string) error {
		n, err := strconv.Atoi(text)
		if err != nil || n < 0 || n > most {
			return fmt.Errorf("it must be a whole number from 1 to %d, or 0 for all cores", most)
		}
		runtime.GOMAXPROCS(rlimit.Threads(n))
		return nil
	}}, "threads", "threads to use (default: all cores)")
}

func complete(cmd *cobra.Command, flag string, f cobra.CompletionFunc) {
	if err := cmd.RegisterFlagCompletionFunc(flag, f); err != nil {
		panic(err) // The flag was not declared.
	}
}
