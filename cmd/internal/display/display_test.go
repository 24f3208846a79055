package display

import (
	"strings"
	"testing"

	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/framework"
)

func TestTableAlignsWideAndHostileText(t *testing.T) {
	table := Table{Align: "lr", Header: []string{"name", "n"}}
	table.Add("年齢", Count(1002003))
	table.Add("a\x1b[2J", Seconds(0.99996))
	var b strings.Builder
	table.Print(&b, "")
	if want := "name              n\n年齢      1,002,003\na\\x1b[2J     1.00 s\n"; b.String() != want {
		t.Errorf("got\n%swant\n%s", b.String(), want)
	}
}

func TestComparisonRatesOnlyWhatConverged(t *testing.T) {
	contender := func(status framework.Status, seconds float64, objective result.Number) result.Contender {
		return result.Contender{
			Run:    result.Run{Point: result.Point{Status: status, Objective: objective}, Seconds: result.Seconds{Solve: seconds}},
			Trials: []result.Trial{{Status: status, Objective: objective, Seconds: seconds}},
		}
	}
	table := Comparison(result.Comparison{Runs: []result.Contender{
		contender(framework.Converged, 2, -4), contender(framework.TimeLimit, 10, -3), contender(framework.IterationLimit, 1, -2),
	}})[0]
	for i, want := range [][2]string{{"1.00x", "0"}, {">5.00x", "2.5e-01"}, {"-", "5.0e-01"}} {
		if row := table.Rows[i]; [2]string{row[3], row[4]} != want {
			t.Errorf("row %d is %q, want the ratio and the excess %q", i, row, want)
		}
	}
}

func TestComparisonShowsEveryPartThatDiffers(t *testing.T) {
	contender := func(label string, parts result.Parts) result.Contender {
		return result.Contender{Label: label, Run: result.Run{Parts: parts, Work: 53.2}, Factor: 0.99873}
	}
	mine := contender("magma/mine", result.Parts{CoarseModel: "mine", Operator: "same", Smoother: "prox-gradient", CoarseSolver: "same"})
	stock := contender("magma/truncated", result.Parts{CoarseModel: "truncated", Operator: "same", Smoother: "gauss-seidel", CoarseSolver: "same"})
	oneLevel := contender("fista", result.Parts{})
	var b strings.Builder
	for _, table := range Comparison(result.Comparison{Runs: []result.Contender{mine, oneLevel, stock}})[1:] {
		table.Print(&b, "")
	}
	const want = `method           iterations  cycles  factor  work
magma/mine                0       0  0.9987    54
fista                     0       -  0.9987    54
magma/truncated           0       0  0.9987    54
method           model      smoother
magma/mine       mine       prox-gradient
magma/truncated  truncated  gauss-seidel
`
	if b.String() != want {
		t.Errorf("got\n%swant\n%s", &b, want)
	}
	if tables := Comparison(result.Comparison{Runs: []result.Contender{mine, oneLevel}}); len(tables) != 2 {
		t.Errorf("with nothing that differs there are %d tables", len(tables))
	}
}
