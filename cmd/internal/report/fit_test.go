package report

import (
	"math"
	"strings"
	"testing"

	"github.com/magma-opt/magma/cmd/internal/result"
)

// pageOf returns the page of a fit with the given errors, whose every text is the one given.
func pageOf(t *testing.T, text string, errs ...float64) string {
	f := &result.Fit{Target: text, Labels: []string{text, text}, Notes: text}
	for k, e := range errs {
		f.Path = append(f.Path, result.Penalty{Estimate: result.Estimate{
			Alpha: result.Number(math.Pow(0.5, float64(k))), Error: result.Number(e), Nonzeros: 1,
			Coefficients: result.Coefficients{{Name: text, Value: 1, Scaled: 2}},
		}})
	}
	f.Chosen = &result.Chosen{Choose: result.ChooseMin, AlphaMin: 1, AlphaOneSE: 1, Estimate: f.Path[0].Estimate}
	var page strings.Builder
	if err := (Fit{f}).WriteHTML(&page); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

func TestFitPageKeepsNamesAsText(t *testing.T) {
	// The title, the heading, two labels, the legend, the table and the note.
	if page := pageOf(t, "<b>", 1, 2); strings.Contains(page, "<b>") || strings.Count(page, "&lt;b&gt;") != 7 {
		t.Errorf("the page does not show the name as text in seven places:\n%s", page)
	}
}

func TestFitPageDrawsOddCurves(t *testing.T) {
	for _, errs := range [][]float64{{1, 1, 1}, {0, 0}, {1, 1e200, math.Inf(1)}, {1e60, 2e60}, {1e-60, 2e-60}} {
		page := pageOf(t, "y", errs...)
		if strings.Count(page, "<svg") != 2 || strings.Contains(page, "NaN") || strings.Contains(page, "Inf") {
			t.Errorf("the errors %v are not drawn in finite numbers", errs)
		}
	}
}
