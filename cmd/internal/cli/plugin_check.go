package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/plugins/check"
)

func init() { pluginCommands = append(pluginCommands, checkCommand) }

func checkCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use: "check NAME_OR_PATH", Short: "Test the mathematics of a plugin or a part",
		Long: "Test gradients against finite differences, the prox, the Lipschitz bound, convexity, adjointness,\n" +
			"coherence, and that inputs are left unchanged. The exit code is 1 if a check fails.",
		Example: "  magma plugin check lasso\n  magma plugin check truncated --set example=obstacle --set grid=31x31\n" +
			"  magma plugin check aggregation --json",
	}
	settings := cmd.Flags().StringArray("set", nil, "give a problem a parameter as `key=value`, or any part as part.key=value; may be repeated")
	asJSON := cmd.Flags().Bool("json", false, "print the findings as JSON")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one name or path (see magma plugin list)", cmd.CommandPath())
		}
		set := map[string]string{}
		for _, setting := range *settings {
			key, value, ok := strings.Cut(setting, "=")
			if !ok {
				return fmt.Errorf("--set %q is not of the form key=value", setting)
			}
			set[key] = value
		}
		report, err := check.Plugin(cmd.Context(), a.catalog, args[0], set)
		switch {
		case err != nil:
		case *asJSON:
			err = printJSON(struct {
				Findings check.Report `json:"findings"`
			}{report})
		default:
			printFindings(report)
		}
		if err == nil && report.Err() != nil {
			return exitFailure
		}
		return err
	}
	return cmd
}

func printFindings(report check.Report) {
	count := map[check.Outcome]int{}
	for i, f := range report {
		if i == 0 || f.Subject != report[i-1].Subject {
			fmt.Fprintln(stdout, display.Plain(f.Subject))
		}
		text := f.Check
		if f.Message != "" {
			text += ": " + f.Message
		}
		display.Paragraph(stdout, fmt.Sprintf("  %-7s  ", f.Outcome), text)
		count[f.Outcome]++
	}
	fmt.Fprintf(stdout, "%d passed, %d failed, %d skipped\n", count[check.Passed], count[check.Failed], count[check.Skipped])
}
