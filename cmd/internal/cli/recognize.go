package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/internal/report"
	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/problems/faces"
	"github.com/magma-opt/magma/problems/files"
)

func init() { commands = append(commands, recognizeCommand) }

type recognizer struct {
	galleryFlags
	threshold float64
	timeLimit time.Duration
	page      string
}

func recognizeCommand(*app) *cobra.Command {
	r := &recognizer{}
	cmd := &cobra.Command{
		Use:   "recognize --gallery DIR PROBE...",
		Short: "Name the person in each image, even if it is partly hidden",
		Long: "Name the person in each probe, from a gallery of faces that are cropped and aligned like it.\n" +
			"A probe is an image, or a folder of them.",
		Example: `  magma recognize --gallery gallery probe.png
  magma recognize --gallery gallery probes --threshold 0.25 --report faces.html
  magma recognize --gallery gallery probes --resize 12x14 --json`,
		RunE: func(cmd *cobra.Command, args []string) error { return r.run(cmd.Context(), args) },
	}
	r.declare(cmd)
	checked(cmd.Flags(), &r.threshold, "threshold", "float", "reject a probe as a stranger if its concentration is under this",
		"from 0 to 1", parseFloat, func(v float64) bool { return 0 <= v && v <= 1 })
	duration(cmd.Flags(), &r.timeLimit, "time-limit", "most time for a probe, such as 5s")
	cmd.Flags().StringVar(&r.page, "report", "", "write a page with each probe's pictures to `file`, as HTML")
	return cmd
}

// probesIn replaces each folder with the files under it that are not hidden. What
// cannot be read stays, to be reported in its turn.
func probesIn(paths []string) (probes []string) {
	for _, path := range paths {
		entries, err := os.ReadDir(path)
		if err != nil {
			probes = append(probes, path)
		}
		for _, e := range entries {
			switch name := filepath.Join(path, e.Name()); {
			case strings.HasPrefix(e.Name(), "."):
			case e.IsDir():
				probes = append(probes, probesIn([]string{name})...)
			default:
				probes = append(probes, name)
			}
		}
	}
	return probes
}

func (r *recognizer) run(ctx context.Context, args []string) error {
	probes := probesIn(args)
	if len(probes) == 0 {
		return errors.New("there is no probe; name an image, or a folder that holds some")
	}
	if err := checkOutputs(probes, r.page); err != nil {
		return err
	}
	gallery, description, err := r.load(ctx)
	if err != nil {
		return err
	}
	page, progress := report.Recognition{Gallery: gallery, Setting: description}, display.StartProgress("recognizing")
	var results []result.Probe
	var statuses []error
	for i := 0; i < len(probes) && (i == 0 || ctx.Err() == nil); i++ {
		progress.Count("recognizing", i, len(probes), "probes")
		p, match := r.recognize(ctx, gallery, probes[i])
		results = append(results, p)
		if r.page != "" {
			page.Add(p, match)
		}
		if p.Status == result.BadInput {
			statuses = append(statuses, exitBadInput)
		} else {
			statuses = append(statuses, p.Status)
		}
	}
	progress.Close()
	if err := r.deliver(results, &page); err != nil {
		return err
	}
	return gravest(append(statuses, ctx.Err())...)
}

func (r *recognizer) recognize(ctx context.Context, g *faces.Gallery, path string) (result.Probe, *faces.Match) {
	unknown := result.Number(math.NaN())
	p := result.Probe{
		Probe: path, Status: result.BadInput, Concentration: unknown, Margin: unknown, Hidden: unknown,
		Ranking: []result.Candidate{}, Residuals: map[string]result.Number{},
	}
	began := time.Now()
	pixels, err := g.ReadProbe(path)
	if err != nil {
		p.Error = err.Error()
		return p, nil
	}
	if r.timeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, r.timeLimit)
		defer cancel()
	}
	m, err := g.Recognize(ctx, pixels, r.options)
	if err != nil {
		p.Error = path + ": " + err.Error()
		return p, nil
	}
	s := m.Solve
	p.Status, p.Concentration, p.Seconds = s.Status, result.Number(m.Concentration), time.Since(began).Seconds()
	p.Margin, p.Ambiguous, p.Hidden = result.Number(m.Margin), m.Ambiguous(), result.Number(shareOf(m.Hidden))
	p.Certificate = result.Certificate{
		Kind: s.Certificate.Kind, Value: result.Number(s.Certificate.Value), Tolerance: result.Number(s.Tolerance), Proof: s.Certificate.IsProof(),
	}
	for i, c := range m.Ranking {
		p.Residuals[c.Person] = result.Number(c.Residual)
		if i < 5 {
			p.Ranking = append(p.Ranking, result.Candidate{Person: c.Person, Residual: result.Number(c.Residual)})
		}
	}
	// With x = 0 everyone ties, and the first of the ranking means nothing.
	explained := slices.ContainsFunc(m.Coefficients, func(x float64) bool { return x != 0 })
	p.Rejected = m.Concentration < r.threshold
	if explained && !p.Rejected && s.Status != framework.Interrupted {
		p.Identity = &m.Ranking[0].Person
	}
	if s.Status != framework.Converged {
		p.Error = path + ": " + shortfall(&result.Run{Point: result.Point{Status: s.Status, Certificate: p.Certificate}})
	} else if !explained {
		p.Error = path + ": no image of the gallery explains any of it; try a smaller --lambda, or larger images"
	}
	return p, m
}

// shareOf returns the share of the marks that are set.
func shareOf(marks []bool) float64 {
	count := 0
	for _, isSet := range marks {
		if isSet {
			count++
		}
	}
	return float64(count) / float64(len(marks))
}

func (r *recognizer) deliver(results []result.Probe, page *report.Recognition) (err error) {
	if r.json {
		err = printJSON(result.Recognition{Results: results})
	} else {
		fmt.Fprintf(stdout, "%s\n\n", display.Plain(page.Setting))
		display.Recognition(stdout, results)
	}
	for _, p := range results {
		if p.Error != "" {
			warn(p.Error)
		}
	}
	if r.page != "" {
		err = errors.Join(err, files.WriteAtomic(r.page, page.WriteHTML))
	}
	return err
}
