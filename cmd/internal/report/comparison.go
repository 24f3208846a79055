package report

import (
	"html/template"
	"io"
	"strings"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/internal/result"
)

// Comparison is what the page of "magma compare" shows.
type Comparison struct {
	result.Comparison
	// Setting says in a sentence what was solved, and how.
	Setting string
	// Curves has one entry for each run.
	Curves [][]Sample
}

// Sample is one assessed point of a solve.
type Sample struct {
	Seconds, Objective, Certificate float64
	// Coarse says that an accepted coarse step led to it.
	Coarse bool
}

// WriteHTML writes the page.
func (c Comparison) WriteHTML(w io.Writer) error {
	first, tables := c.Runs[0], display.Comparison(c.Comparison)
	parts := display.Table{Align: "llllllr", Header: []string{"run", "model", "operator", "smoother", "solver", "variables by level", "accepted"}}
	for _, r := range c.Runs {
		var dims []string
		for _, l := range r.Levels {
			dims = append(dims, display.Count(l.Dim))
		}
		if n := len(dims); n > 4 {
			dims = []string{dims[0], "…", dims[n-1] + " (" + display.Counted(n, "level") + ")"}
		}
		if p := r.Parts; p != (result.Parts{}) {
			parts.Add(r.Label, p.CoarseModel, p.Operator, p.Smoother, p.CoarseSolver, strings.Join(dims, " › "),
				display.Count(r.CoarseSteps.Accepted)+" of "+display.Count(r.CoarseSteps.Tried))
		}
	}
	return render(w, "comparison.html", struct {
		Problem, Setting, Best, Kind, WorkNote string
		Floor                                  float64
		Certified                              bool
		Times, Work, Parts                     display.Table
		Objective, Certificate, Levels         template.HTML
	}{
		first.Problem, c.Setting, display.Objective(display.Best(c.Comparison)), first.Certificate.Kind, display.WorkNote,
		c.floor(), first.Stop == result.StopCertificate, tables[0], tables[1], parts,
		c.objectiveChart().inline(), c.certificateChart().inline(), c.levelChart().inline(),
	})
}

// Plots names the plots that WriteSVG can write.
var Plots = []string{"objective", "certificate", "levels"}

// WriteSVG writes one of Plots as a file of its own.
func (c Comparison) WriteSVG(w io.Writer, plot string) error {
	draw := c.objectiveChart
	switch plot {
	case "certificate":
		draw = c.certificateChart
	case "levels":
		draw = c.levelChart
	}
	_, err := io.WriteString(w, string(draw().inline()))
	return err
}
