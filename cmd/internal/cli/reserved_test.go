package cli

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/magma-opt/magma/plugins/host"
)

// TestReservedNamesAreTheFirstReleases keeps the lists from growing or shrinking.
func TestReservedNamesAreTheFirstReleases(t *testing.T) {
	var reserved, released []string
	for command, own := range reservedOwnFlags {
		for _, flag := range slices.Concat(reservedFlags, own) {
			reserved = append(reserved, command+" --"+flag)
		}
	}
	for _, p := range host.NewCatalog(host.Config{}).BuiltIn() {
		if p.Reserved() {
			reserved = append(reserved, string(p.Kind)+" "+p.Name)
		}
	}
	names, err := os.ReadFile("../../magma/testdata/release/1/names.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(names)) {
		switch row := strings.Fields(line); {
		case row[0] != "magma" && len(row) == 2:
			released = append(released, strings.Join(row, " "))
		case row[0] == "magma" && (row[1] == "solve" || row[1] == "compare") && strings.HasPrefix(row[2], "--"):
			released = append(released, strings.Join(row[1:3], " "))
		}
	}
	slices.Sort(reserved)
	slices.Sort(released)
	if !slices.Equal(reserved, released) {
		t.Errorf("these names are reserved:\n%q\nbut the first release had:\n%q", reserved, released)
	}
}
