package main

import (
	"github.com/spf13/cobra"

	"github.com/magma-opt/magma/cmd/internal/cli"
)

// mainWithLaterFlags is magma as a later release might be: "solve" has gained flags
// that are called the same as parameters of the toy plugin. It reports their values.
func mainWithLaterFlags() {
	cli.Program{Adjust: func(root *cobra.Command) {
		solve, _, _ := root.Find([]string{"solve"})
		center := solve.PersistentFlags().String("center", "nothing", "a later flag")
		size := solve.PersistentFlags().Bool("size", false, "a later switch")
		solve.PersistentPreRun = func(*cobra.Command, []string) { solve.PrintErrln("the solver got", *center, *size) }
	}}.Main()
}
