package display

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// printPath writes a row for each point of a path. Where there is no room for a column of
// statuses, it names the points that did not converge.
func printPath(w io.Writer, r *result.Run) {
	const indent = "  "
	t := pathTable(r)
	if len(indent)+t.width() <= Screen {
		t.Print(w, indent)
		return
	}
	t.only(linalg.Sequence(len(t.Align)-1)).Print(w, indent)
	for from := 0; from < len(r.Path); {
		status := r.Path[from].Status
		to := from + 1
		for to < len(r.Path) && r.Path[to].Status == status {
			to++
		}
		switch {
		case status == framework.Converged:
		case to-from == 1:
			fmt.Fprintf(w, "  point %d did not converge: %s\n", to, status)
		default:
			fmt.Fprintf(w, "  points %d to %d did not converge: %s\n", from+1, to, status)
		}
		from = to
	}
}

// pathTable has a column for each detail that changes along the path, and the statuses last.
func pathTable(r *result.Run) Table {
	varying := slices.DeleteFunc(detailNames(r), func(name string) bool {
		return !slices.ContainsFunc(r.Path, func(p result.Point) bool { return p.Details[name] != r.Details[name] })
	})
	t := Table{Header: []string{"point"}}
	for _, name := range varying {
		t.Header = append(t.Header, Words(name))
	}
	t.Header = append(t.Header, "non-zeros", "objective", "certificate", "status")
	t.Align = strings.Repeat("r", len(t.Header)-1) + "l"
	for k, p := range r.Path {
		row := []string{strconv.Itoa(k + 1)}
		for _, name := range varying {
			row = append(row, brief(p.Details[name]))
		}
		row = append(row, Count(p.Nonzeros), Objective(float64(p.Objective)), Small(float64(p.Certificate.Value)), string(p.Status))
		t.Add(row...)
	}
	return t
}

// brief gives a detail to four digits, with which three of them fit beside the other
// columns. Text, and a whole number that is no longer, stay as they are.
func brief(d result.Detail) string {
	const longest = len("1.234e+56")
	exact := d.String()
	isWhole := !strings.ContainsAny(exact, ".e")
	if d.Text != "" || isWhole && len(exact) <= longest {
		return exact
	}
	return fmt.Sprintf("%.4g", float64(d.Value))
}
