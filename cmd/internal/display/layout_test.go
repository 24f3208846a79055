package display

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mattn/go-runewidth"

	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/framework"
)

func printed(t Table) string {
	var b strings.Builder
	t.Print(&b, "  ")
	return b.String()
}

func TestLongCellsRunOnUnderThemselves(t *testing.T) {
	table := Table{Align: "llr"}
	table.Add("first", strings.Repeat("word ", 14)+"end", "1")
	table.Add("second", "short", "22")
	want := "  first   " + strings.Repeat("word ", 13) + "    1\n" +
		"          word end\n" +
		"  second  short" + strings.Repeat(" ", 63) + "22\n"
	if got := printed(table); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestAnyTableFitsTheScreenAndLosesNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	letters := []rune("ab 山")
	for range 200 {
		// The first column is repeated if the table is split, so it has a letter of its own.
		table := Table{Align: "l" + strings.Repeat("rl", rng.IntN(8))}
		var all strings.Builder
		for range 3 {
			row := []string{strings.Repeat("x", rng.IntN(100))}
			for range len(table.Align) - 1 {
				cell := make([]rune, rng.IntN(1<<rng.IntN(8)))
				for i := range cell {
					cell[i] = letters[rng.IntN(len(letters))]
				}
				row = append(row, string(cell))
				all.WriteString(string(cell))
			}
			table.Add(row...)
		}
		got := printed(table)
		for line := range strings.SplitSeq(got, "\n") {
			if runewidth.StringWidth(line) > Screen {
				t.Fatalf("too wide:\n%s", got)
			}
		}
		for _, letter := range []string{"a", "b", "山"} {
			if strings.Count(got, letter) != strings.Count(all.String(), letter) {
				t.Fatalf("%q was printed as\n%s", table.Rows, got)
			}
		}
	}
}

func TestManyNumbersAreSplitAndNotBroken(t *testing.T) {
	const number = "-1.23456789e-100"
	table := Table{Align: strings.Repeat("r", 8), Header: strings.Fields("point a b c d e f g")}
	table.Add(append([]string{"1"}, slices.Repeat([]string{number}, 7)...)...)
	got := printed(table)
	if strings.Count(got, number) != 7 || strings.Count(got, "point") != 2 {
		t.Errorf("want two tables with the seven numbers, not\n%s", got)
	}
}

func TestPathIsOneTableAndNamesThePointsThatFellShort(t *testing.T) {
	var r result.Run
	for k, status := range []framework.Status{
		framework.Converged, framework.IterationLimit, framework.IterationLimit, framework.Converged, framework.TimeLimit,
	} {
		small := result.Detail{Value: 1.2345678e-7 * result.Number(k+1)}
		r.Point = result.Point{Status: status, Objective: 0.0123456789, Details: map[string]result.Detail{
			"alpha": small, "lambda": small, "intercept": {Value: -small.Value},
		}}
		r.Path = append(r.Path, r.Point)
	}
	var b strings.Builder
	printPath(&b, &r)
	lines := strings.Split(strings.TrimSpace(b.String()), "\n")
	want := []string{"  points 2 to 3 did not converge: iteration-limit", "  point 5 did not converge: time-limit"}
	if !slices.Equal(lines[1+len(r.Path):], want) || !strings.Contains(lines[1], "1.235e-07") {
		t.Errorf("got\n%s", &b)
	}
}
