package report

import (
	"html/template"
	"io"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/framework"
)

// Fit is what the page of "magma fit" shows. It must have chosen a penalty.
type Fit struct{ *result.Fit }

// mostListed bounds the table of coefficients.
const mostListed = 200

// WriteHTML writes the page.
func (f Fit) WriteHTML(w io.Writer) error {
	page := struct {
		*result.Fit
		Setting, Certified    string
		IsCertified           bool
		Remarks               []string
		Choices, Largest      display.Table
		Errors, Paths         template.HTML
		PathsDrawn, PathsLeft int
	}{
		Fit: f.Fit, Setting: display.FitSetting(f.Fit), Certified: display.Certified(f.Fit), IsCertified: f.Status == framework.Converged,
		Remarks: display.FitNotes(f.Fit), Choices: display.Choices(f.Fit), Largest: display.Largest(f.Fit, mostListed),
	}
	if len(f.Path) > 1 {
		columns := f.rankedColumns()
		page.PathsDrawn = min(len(columns), mostPaths)
		page.PathsLeft = len(columns) - page.PathsDrawn
		page.Errors, page.Paths = f.errorChart().inline(), f.pathChart(columns[:page.PathsDrawn]).inline()
	}
	return render(w, "fit.html", page)
}
