package main

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/magma-opt/magma/plugins/host"
)

// mainWithLaterFlags is magma as a later release might be: "solve" has gained flags
// that are called the same as parameters of the toy plugin. It reports their values.
func mainWithLaterFlags() {
	for i, newCommand := range commands {
		commands[i] = func(a *app) *cobra.Command {
			cmd := newCommand(a)
			if cmd.Name() != "solve" {
				return cmd
			}
			center := cmd.PersistentFlags().String("center", "nothing", "a later flag")
			size := cmd.PersistentFlags().Bool("size", false, "a later switch")
			cmd.PersistentPreRun = func(*cobra.Command, []string) { cmd.PrintErrln("the solver got", *center, *size) }
			return cmd
		}
	}
	main()
}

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
	for _, row := range readRows(t, filepath.Join(release{name: "1"}.fixtures(), namesFile)) {
		switch {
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
