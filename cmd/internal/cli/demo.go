package cli

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/cmd/internal/run"
	"github.com/magma-opt/magma/cmd/internal/synthetic"
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/host"
)

func init() { commands = append(commands, demoCommand) }

type demo struct {
	*app
	faces     synthetic.Faces
	person    int
	fistaTime time.Duration
}

const demoHidden = 0.15

func demoCommand(a *app) *cobra.Command {
	d := &demo{app: a, faces: synthetic.Faces{Width: 96, Height: 112, Images: 600, People: 30}, fistaTime: 2 * time.Second}
	cmd := &cobra.Command{
		Use: "demo", Short: "Recognise a generated, occluded face, and set magma against FISTA", Args: cobra.NoArgs,
		Example: "  magma demo\n  magma demo --seed 7 --fista-time 20s", ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error { return d.run(cmd.Context()) },
	}
	seedFlag(cmd.Flags(), &d.faces.Seed, "seed of the generated faces")
	duration(cmd.Flags(), &d.fistaTime, "fista-time", "time that FISTA is given")
	threadsFlag(cmd.Flags())
	return cmd
}

// open hands the images to the bucket plugin as a user would, in files, which
// are gone again when it returns.
func (d *demo) open(ctx context.Context, choices ...host.Choice) (*host.Session, error) {
	dir, err := os.MkdirTemp("", "magma-demo-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	gallery, probe := filepath.Join(dir, "gallery"), filepath.Join(dir, "probe.pgm")
	if err := cmp.Or(d.faces.WriteGallery(gallery), d.faces.WriteImage(probe, d.faces.ProbePixels(d.person, demoHidden))); err != nil {
		return nil, err
	}
	return d.catalog.Open(ctx, "bucket", map[string]string{"A": gallery, "b": probe}, choices...)
}

func (d *demo) run(ctx context.Context) error {
	f := d.faces
	d.person = int((f.Seed + 11) % uint64(f.People))
	fmt.Fprintf(stdout, "A holds %d generated faces of %d people, %dx%d pixels each. The probe b\n"+
		"is a new image of %s, with %.0f%% of it hidden. Both methods minimise\n\n"+
		"  1/2 |Ax + e - b|^2 + 1e-6 (|x|_1 + |e|_1)\n\n", f.Images, f.People, f.Width, f.Height, f.Name(d.person), 100*demoHidden)
	progress := display.StartProgress("generating")
	defer progress.Close()
	jobs := []run.Job{{Choice: host.Choice{Method: "magma"}}, {Choice: host.Choice{Method: "fista"}, TimeLimit: d.fistaTime}}
	session, err := d.open(ctx, jobs[0].Choice, jobs[1].Choice)
	if err != nil {
		return err
	}
	defer session.Close()
	var outcomes []*run.Outcome
	for _, j := range jobs {
		j.Problem, j.Settings.Tolerance = "bucket", 1e-6
		j.Follow = func(int, int) framework.Recorder { return progress.Follow(j.Choice.Method, j.Settings.Tolerance) }
		o, err := j.Solve(ctx, session)
		if err != nil {
			return err
		}
		if o.Status != framework.Converged && (o.Status != framework.TimeLimit || o.Answer() == nil) {
			progress.Close()
			warn(o.Method + ": " + shortfall(&o.Run))
			return gravest(o.Status)
		}
		outcomes = append(outcomes, o)
	}
	progress.Close()
	d.showAnswer(outcomes[0])
	d.showRace(outcomes[0], outcomes[1])
	return nil
}

// weights returns each person's share of |x|_1, and the people by falling share.
func (d *demo) weights(x []float64) (shares []float64, order []int) {
	shares = make([]float64, d.faces.People)
	for j, v := range x {
		shares[d.faces.Person(j)] += math.Abs(v)
	}
	floats.Scale(1/max(floats.Sum(shares), math.SmallestNonzeroFloat32), shares)
	for person := range shares {
		order = append(order, person)
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(shares[j], shares[i]) })
	return shares, order
}

func (d *demo) showAnswer(o *run.Outcome) {
	probe := d.faces.Probe(d.person, demoHidden)
	clean, rest := make([]float64, len(probe)), make([]float64, len(probe))
	d.faces.Dictionary().MulVec(clean, o.Answer())
	for i := range rest {
		rest[i] = math.Abs(probe[i] - clean[i])
	}
	display.Pictures(stdout, d.faces.Width, []string{"probe b", "reconstruction Ax", "error |b - Ax|"}, probe, clean, rest)
	shares, order := d.weights(o.Answer())
	fmt.Fprintf(stdout, "magma uses %d of the images. Their weight, by person:\n\n", o.Nonzeros)
	t := display.Table{Align: "lrl"}
	for _, person := range order[:min(3, o.Nonzeros)] {
		t.Add(d.faces.Name(person), fmt.Sprintf("%.1f%%", 100*shares[person]), strings.Repeat("#", int(40*shares[person]/shares[order[0]]+0.5)))
	}
	t.Print(stdout, "  ")
}

func (d *demo) showRace(magma, fista *run.Outcome) {
	t := display.Table{Align: "llrrrrrl", Header: []string{"method", "status", "time", "iter.", "cycles", "objective", "gap", "names"}}
	for _, o := range []*run.Outcome{magma, fista} {
		_, order := d.weights(o.Answer())
		t.Add(o.Method, string(o.Status), display.Seconds(o.Seconds.Solve), display.Count(o.Iterations), display.Count(o.Cycles),
			fmt.Sprintf("%.5e", o.Objective), display.Small(float64(o.Certificate.Value)), d.faces.Name(order[0]))
	}
	fmt.Fprintln(stdout)
	t.Print(stdout, "  ")
	fmt.Fprintf(stdout, "\nmagma proved its answer to a relative duality gap of %g in %s.\n", magma.Certificate.Tolerance, display.Seconds(magma.Seconds.Solve))
	ratio := display.Ratio(fista.Seconds.Solve / magma.Seconds.Solve)
	if fista.Status == framework.Converged {
		fmt.Fprintf(stdout, "FISTA took %s that time for the same.\n", ratio)
	} else {
		fmt.Fprintf(stdout, "FISTA was stopped after %s that time, %.3g%% above the least objective.\n", ratio, 100*display.Excess(float64(fista.Objective), float64(magma.Objective)))
	}
	display.Paragraph(stdout, "", "Plugin processes: "+processes(magma.Plugins)+".")
}

func processes(plugins []result.Plugin) string {
	var names []string
	for _, p := range plugins {
		names = append(names, fmt.Sprintf("%s %s (pid %d)", p.Kind, p.Name, p.PID))
	}
	return strings.Join(names, ", ")
}
