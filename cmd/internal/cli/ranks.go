package cli

import (
	"context"
	"fmt"
	"maps"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/cmd/internal/run"
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/host"
	"github.com/magma-opt/magma/problems/spread"
)

// Cluster is the ranks of magma-mpi, as one of them sees it.
type Cluster interface {
	spread.Network
	// Cores returns this rank's share of those of its machine, or 0 if that is not known.
	Cores() int
	// Leave is the last call of every rank.
	Leave()
}

// runRank runs the command on rank 0, and serves that on any other. All end with one code.
func (p Program) runRank(ctx context.Context) exitCode {
	cluster, err := p.Join()
	if err != nil {
		warn(err.Error())
		return exitFailure
	}
	defer cluster.Leave()
	if cores := cluster.Cores(); cores > 0 && os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(min(cores, runtime.GOMAXPROCS(0)))
	}
	if cluster.Rank() > 0 {
		// The heap is nearly all the block, which the collector would otherwise let garbage equal.
		const garbagePercent = 15
		if os.Getenv("GOGC") == "" {
			debug.SetGCPercent(garbagePercent)
		}
		return exitCode(spread.Serve(ctx, cluster))
	}
	leader, ctx := spread.Lead(ctx, cluster)
	code := conclude(p.execute(ctx, os.Args[1:], leader))
	leader.Close(int(code))
	return code
}

// keepSolve turns the commands of magma into those of magma-mpi.
func keepSolve(root *cobra.Command) {
	root.Use = "magma-mpi"
	root.Long = "magma-mpi is \"magma solve\" for a lasso or a bucket whose matrix is spread over the ranks of an MPI job."
	root.Example = `  mpirun -n 4 magma-mpi solve lasso --A A.npy --b b.npy --lambda-ratio 0.05 --checkpoint solve.json
  mpirun -n 4 magma-mpi solve bucket --A gallery --b probe.png --out x.npy`
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "solve":
			cmd.Example = root.Example
		case "version":
		default:
			root.RemoveCommand(cmd)
		}
	}
	root.CompletionOptions.DisableDefaultCmd = true
}

func canSpread(p host.Part) bool {
	return p.Source == host.BuiltIn && slices.Contains([]string{"lasso", "bucket"}, strings.TrimPrefix(p.Name, builtInPrefix))
}

// runOnRanks calls do with the problem in this process, which alone can reach the other ranks.
func (r *request) runOnRanks(cmd *cobra.Command, problem host.Part, do func(context.Context) error) error {
	ctx, choice := cmd.Context(), &r.job.Choice
	if !canSpread(problem) {
		return fmt.Errorf("magma-mpi solves lasso and bucket; for %s, use magma", problem.Name)
	}
	if cmd.Flags().Changed("threads") {
		r.leader.Threads = runtime.GOMAXPROCS(0)
	}
	for kind, name := range map[host.Kind]string{host.CoarseModel: choice.Model, host.Smoother: choice.Smoother, host.CoarseSolver: choice.Solver} {
		if source := r.pluginOf(ctx, kind, name); source != "" {
			return fmt.Errorf("the %s %s must run beside the data, and so cannot come from the plugin %s; magma-mpi takes plugins' operators only", kind, name, source)
		}
	}
	if source := r.pluginOf(ctx, host.Operator, choice.Operator); source != "" && !r.inProcess {
		plugin, err := r.catalog.Inspect(ctx, source)
		if err != nil {
			return err
		}
		defer plugin.Close()
		if err := r.borrowOperator(ctx, plugin.Session); err != nil {
			return err
		}
	}
	r.catalog = host.NewCatalog(host.Config{InProcess: true, Logger: r.logger})
	return do(ctx)
}

// pluginOf returns the path of the plugin that has the named part, or "" if none has.
func (r *request) pluginOf(ctx context.Context, kind host.Kind, name string) string {
	if name == "" {
		return ""
	}
	p, err := r.catalog.Find(ctx, kind, name)
	if err != nil || p.Source == host.BuiltIn {
		return "" // Opening the problem reports a name that is unknown.
	}
	return p.Source
}

// borrowOperator takes the chosen operator, with its settings, from a session of its own. A
// session in process starts no plugin, so there a built-in operator of its kind stands in.
func (r *request) borrowOperator(ctx context.Context, s *host.Session) error {
	choice := &r.job.Choice
	own := host.Choice{Operator: choice.Operator, Set: maps.Clone(choice.Set)}
	isOwn := func(key, _ string) bool {
		part, _, _ := strings.Cut(key, ".")
		return part == own.Operator || part == string(host.Operator)
	}
	maps.DeleteFunc(own.Set, func(key, value string) bool { return !isOwn(key, value) })
	maps.DeleteFunc(choice.Set, isOwn)
	method, _, err := s.Method(ctx, own)
	if err != nil {
		return err
	}
	operator := &run.Operator{TransferOperator: method.(framework.MAGMA).Operator, Name: own.Operator}
	for _, process := range s.Plugins() {
		if process.Kind == host.Operator {
			operator.PID = process.PID
		}
	}
	r.job.Operator, choice.Operator = operator, "full-weighting"
	if operator.Uses().Scores {
		choice.Operator = "support"
	}
	return nil
}

// countRanks adds to a result what the ranks of magma-mpi have done.
func (a *app) countRanks(r *result.Run) {
	if a.leader == nil {
		return
	}
	r.Ranks = a.leader.Ranks()
	byRows, isRead := a.leader.ByRows()
	if !isRead {
		return
	}
	traffic := a.leader.Traffic()
	r.Communication = &result.Communication{Blocks: "columns", Rounds: traffic.Rounds, Bytes: traffic.Bytes}
	if byRows {
		r.Communication.Blocks = "rows"
	}
}
