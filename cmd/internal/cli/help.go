package cli

import (
	"fmt"
	"os"
	"regexp"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/magma-opt/magma/cmd/internal/display"
)

// setHelp gives root and all under it a help that fits the screen.
func setHelp(root *cobra.Command) {
	cobra.AddTemplateFunc("flagSections", flagSections)
	cobra.AddTemplateFunc("commandLine", commandLine)
	cobra.AddTemplateFunc("reflow", reflow)
	root.SetHelpTemplate("{{reflow (or .Long .Short)}}{{.UsageString}}")
	root.SetUsageTemplate(usage)
}

const usage = `Usage:
  {{if .HasAvailableSubCommands}}{{.CommandPath}} {{or .Annotations.operand "COMMAND"}} [flags]{{else}}{{.UseLine}}{{end}}
{{- if .HasAvailableSubCommands}}

{{if .Annotations.operand}}Problems{{else}}Commands{{end}}:
{{- range .Commands}}{{if .IsAvailableCommand}}
{{commandLine .}}{{end}}{{end}}{{end}}
{{- if .HasExample}}

Examples:
{{.Example}}{{end}}
{{flagSections .}}`

// flagSections lists a problem's flags apart from the solver's, each in the
// order of declaration and wrapped to the terminal.
func flagSections(cmd *cobra.Command) string {
	const narrowest = 60 // Under this, the names of the flags leave no room for their help.
	width, _, err := term.GetSize(int(os.Stdout.Fd()))
	if err != nil || width < narrowest {
		width = display.Screen
	}
	section := func(title string, sets ...*pflag.FlagSet) string {
		all := orderedFlags()
		for _, set := range sets {
			set.SortFlags = false
			all.AddFlagSet(set)
		}
		return "\n" + title + ":\n" + all.FlagUsagesWrapped(width)
	}
	if cmd.HasParent() && cmd.Parent().Annotations["operand"] != "" {
		own, solver := splitFlags(cmd)
		return section("Problem flags", own) + section("Solver flags", solver)
	}
	if cmd.Annotations["solves"] != "" {
		own := orderedFlags()
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if cmd.PersistentFlags().Lookup(f.Name) == nil && cmd.InheritedFlags().Lookup(f.Name) == nil {
				own.AddFlag(f)
			}
		})
		return section("Flags", own) + section("Solver flags", cmd.PersistentFlags(), cmd.InheritedFlags())
	}
	return section("Flags", cmd.PersistentFlags(), cmd.LocalFlags(), cmd.InheritedFlags())
}

// commandLine is that of a command in the list of its parent. Its own help has all of a long summary.
func commandLine(cmd *cobra.Command) string {
	name := fmt.Sprintf("  %-*s ", cmd.NamePadding(), cmd.Name())
	return name + display.OneLine(len(name), cmd.Short)
}

// reflow breaks the lines of a description anew. A paragraph with an indented line is an example, and stays.
func reflow(description string) string {
	var b strings.Builder
	for paragraph := range strings.SplitSeq(strings.TrimSpace(description), "\n\n") {
		if indentedLine.MatchString(paragraph) {
			fmt.Fprintln(&b, paragraph)
		} else {
			display.Paragraph(&b, "", strings.ReplaceAll(paragraph, "\n", " "))
		}
		fmt.Fprintln(&b)
	}
	return b.String()
}

var indentedLine = regexp.MustCompile(`(?m)^[ \t]`)
