package cli

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/cmd/internal/run"
	"github.com/magma-opt/magma/framework/params"
	"github.com/magma-opt/magma/plugins/host"
	"github.com/magma-opt/magma/problems/files"
)

// request is what the flags of "solve", "compare" and "fit" have in common.
type request struct {
	*app
	job             run.Job
	values          map[string]string // of the problem's parameters
	sets            []string
	cycle, stop, x0 string
	inProcess, json bool
	loading         time.Duration
}

// takesProblem gives cmd the solver's flags, and a subcommand for each problem
// that calls do.
func (r *request) takesProblem(cmd *cobra.Command, do func(context.Context) error) {
	cmd.Annotations = map[string]string{"operand": "PROBLEM"}
	cmd.Args, cmd.FParseErrWhitelist.UnknownFlags = cobra.ArbitraryArgs, true
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		var names []string
		for _, sub := range cmd.Commands() {
			if !sub.Hidden {
				names = append(names, sub.Name())
			}
		}
		return fmt.Errorf("%s must be followed by a problem: %s", cmd.CommandPath(), strings.Join(names, ", "))
	}
	r.solverFlags(cmd)
	oneOf(cmd, cmd.PersistentFlags(), &r.stop, "stop", "what the tolerance applies to", result.StopCertificate, result.StopMapping)
	cmd.PersistentFlags().StringVar(&r.x0, "x0", "", "start from the vector in `file`, in the units of the answer")
	r.addProblem[cmd] = func(p host.Part) {
		sub := &cobra.Command{
			Use: p.Name, Short: display.Plain(p.Summary), Example: examplesOf(cmd, p.Name), ValidArgsFunction: cobra.NoFileCompletions,
			Args: onlyFlags, Hidden: isFitProblem(p) || r.leader != nil && !canSpread(p),
			RunE: func(sub *cobra.Command, _ []string) error {
				if isFitProblem(p) {
					return fmt.Errorf("the answers of %s mean something only to \"magma fit\"; use that, or the problem lasso", fitProblem)
				}
				if err := r.settle(sub.Context(), p); err != nil {
					return err
				}
				if r.leader != nil {
					return r.runOnRanks(sub, p, do)
				}
				return do(sub.Context())
			},
		}
		cmd.AddCommand(sub)
		for _, param := range p.Params {
			paramFlag(sub, claimFlag(sub, param.Name), param, r.values)
		}
	}
}

// onlyFlags is the Args of a command that takes no operand.
func onlyFlags(cmd *cobra.Command, args []string) error {
	if len(args) > 0 {
		return fmt.Errorf("%q follows no flag that takes a value (see %s --help)", args[0], cmd.CommandPath())
	}
	return nil
}

// examplesOf picks the examples of cmd that use the problem.
func examplesOf(cmd *cobra.Command, problem string) string {
	return strings.Join(slices.DeleteFunc(strings.Split(cmd.Example, "\n"), func(line string) bool {
		return !strings.Contains(line, cmd.CommandPath()+" "+problem+" ")
	}), "\n")
}

// paramFlag declares a flag that puts the text of a parameter in values.
func paramFlag(cmd *cobra.Command, name string, p params.Param, values map[string]string) {
	flags := cmd.Flags()
	flags.SortFlags = false
	flag := flags.VarPF(&value{kind: p.Type, text: p.Default, set: func(text string) error {
		if before, again := values[p.Name]; again && p.Type == "list" {
			text = before + "," + text
		}
		values[p.Name] = text
		return nil
	}}, name, "", display.Plain(strings.ReplaceAll(p.Help, "`", "'")))
	if p.Type == "bool" {
		flag.NoOptDefVal = "true"
	}
}

func (r *request) solverFlags(cmd *cobra.Command) {
	flags, c, s := cmd.PersistentFlags(), &r.job.Choice, &r.job.Settings
	r.values, r.cycle, r.stop = map[string]string{}, "v", result.StopCertificate
	c.Method, s.Tolerance, s.MaxIterations = "magma", 1e-6, 1_000_000
	for _, f := range []struct {
		kind host.Kind
		name *string
	}{{host.Method, &c.Method}, {host.Operator, &c.Operator}, {host.CoarseModel, &c.Model}, {host.Smoother, &c.Smoother}, {host.CoarseSolver, &c.Solver}} {
		var names []string
		for _, p := range ofKind(r.catalog.BuiltIn(), f.kind) {
			names = append(names, p.Name)
		}
		help := strings.Join(names, ", ")
		if f.kind != host.Method {
			help += ", or a plugin's (default: the problem's choice)"
		}
		flags.Var(&value{kind: "name", text: *f.name, set: func(text string) error { *f.name = text; return nil }}, string(f.kind), help)
		complete(cmd, string(f.kind), r.completeParts(f.kind))
	}
	positiveInt(flags, &c.Levels, "levels", "most levels to use, the finest included (default: the coarse model's choice)")
	oneOf(cmd, flags, &r.cycle, "cycle", "shape of the cycle", "v", "w")
	flags.StringArrayVar(&r.sets, "set", nil, "set a part's own parameter, as `part.key=value`; may be repeated")
	complete(cmd, "set", r.completeSettings)
	positiveFloat(flags, &s.Tolerance, "tol", "tolerance of the stop")
	positiveInt(flags, &s.MaxIterations, "max-iter", "most iterations, and most cycles")
	duration(flags, &r.job.TimeLimit, "time-limit", "most time for a solve, set-up included, such as 30s")
	threadsFlag(flags)
	seedFlag(flags, &s.Seed, "seed of what is random")
	flags.BoolVar(&r.inProcess, "in-process", false, "run the built-in parts without plugin processes")
	flags.BoolVar(&r.json, "json", false, "print the result as JSON")
}

// settle completes the job from the flags.
func (r *request) settle(ctx context.Context, problem host.Part) error {
	j := &r.job
	j.Problem, j.Choice.W, j.Settings.StopOnMapping = problem.Name, r.cycle == "w", r.stop == result.StopMapping
	j.Choice.Set = map[string]string{}
	for _, set := range r.sets {
		key, text, ok := strings.Cut(set, "=")
		if !ok {
			return fmt.Errorf("--set %s has no value; write part.key=value", set)
		}
		part, name, _ := strings.Cut(key, ".")
		if (part == problem.Name || part == string(host.Problem)) && slices.ContainsFunc(problem.Params, func(p params.Param) bool { return p.Name == name }) {
			r.values[name] = text
		} else {
			j.Choice.Set[key] = text
		}
	}
	if err := r.checkOwnOutputs(); err != nil {
		return err
	}
	if r.inProcess && r.leader == nil {
		r.catalog = host.NewCatalog(host.Config{InProcess: true, Logger: r.logger})
	}
	if r.x0 == "" {
		return nil
	}
	began := time.Now()
	x0, err := files.ReadVector(ctx, r.x0, files.Options{})
	r.loading, j.Start = time.Since(began), run.StartAt(x0, r.x0)
	return err
}

// open loads the problem.
func (r *request) open(ctx context.Context, progress *display.Progress, choices ...host.Choice) (*host.Session, error) {
	began := time.Now()
	defer func() { r.loading += time.Since(began) }()
	progress.Set(strings.TrimPrefix(r.job.Problem, builtInPrefix), 0, "loading")
	return r.catalog.Open(ctx, r.job.Problem, r.values, choices...)
}

// clock fills in the seconds that the solve does not know.
func (r *request) clock(s *result.Seconds) {
	s.Load, s.Total = r.loading.Seconds(), time.Since(r.began).Seconds()
}

// inputs lists the values of the problem's parameters, among which are its files.
func (r *request) inputs() []string { return r.inputsBut("") }

func (r *request) inputsBut(except string) (paths []string) {
	for name, text := range r.values {
		if name != except {
			paths = append(paths, filesOf(text)...)
		}
	}
	return paths
}

// filesOf lists the files that spec may mean: each that it stands for, or what comes before
// the name of an array or a sheet.
func filesOf(spec string) (paths []string) {
	for _, one := range files.Expand(spec) {
		paths = append(paths, one)
		if at := strings.LastIndex(one, ":"); at >= 0 {
			paths = append(paths, one[:at])
		}
	}
	return paths
}

// checkOwnOutputs keeps the files that the problem writes, which are its
// parameters named out-*, from replacing a file that the command reads.
func (r *request) checkOwnOutputs() error {
	for _, name := range slices.Sorted(maps.Keys(r.values)) {
		path := r.values[name]
		if _, err := os.Stat(path); err != nil || !strings.HasPrefix(name, "out-") {
			continue
		}
		if err := checkUnused(path, append(r.inputsBut(name), r.x0)); err != nil {
			return err
		}
	}
	return nil
}

// checkOutputs makes sure, before any work, that each path that is not empty can
// be written, and would replace neither an input nor another output.
func checkOutputs(inputs []string, outputs ...string) error {
	for i, path := range outputs {
		if path == "" {
			continue
		}
		if err := files.CheckWritable(path); err != nil {
			return err
		}
		if err := checkUnused(path, slices.Concat(inputs, outputs[:i])); err != nil {
			return err
		}
	}
	return nil
}

func checkUnused(output string, others []string) error {
	if slices.ContainsFunc(others, func(other string) bool { return sameFile(output, other) }) {
		return fmt.Errorf("%s: the command names this file twice, and writing it would lose data; choose another name", output)
	}
	return nil
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
	}
	return filepath.Clean(a) == filepath.Clean(b)
}
