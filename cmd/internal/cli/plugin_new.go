package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/internal/scaffold"
	"github.com/magma-opt/magma/plugins/host"
)

func init() { pluginCommands = append(pluginCommands, newPluginCommand) }

func newPluginCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use: "new " + strings.Join(scaffold.Kinds, "|") + " NAME", Short: "Write a working plugin, in Go or Python",
		Example:   "  magma plugin new problem denoise\n  magma plugin new coarse-model mine --language python --dir models/mine",
		ValidArgs: scaffold.Kinds,
	}
	dir := cmd.Flags().String("dir", "", "the `folder` to write to; no file in it is replaced (default: NAME)")
	sdk := cmd.Flags().String("sdk", "", "the `folder` of magma's source to build against (default: the checkout around here, or the source that came with magma)")
	language := scaffold.Go
	oneOf(cmd, cmd.Flags(), &language, "language", "what to write it in", scaffold.Go, scaffold.Python)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if len(args) != 2 {
			return fmt.Errorf("%s takes a kind (%s) and a name", cmd.CommandPath(), strings.Join(scaffold.Kinds, ", "))
		}
		p := scaffold.Plugin{Kind: args[0], Name: args[1], Language: language}
		if err := p.Validate(); err != nil {
			return err
		}
		if slices.ContainsFunc(a.catalog.BuiltIn(), func(part host.Part) bool { return part.Reserved() && part.Name == p.Name }) {
			return fmt.Errorf("the name %s is that of a built-in part, which would hide the plugin", p.Name)
		}
		p.SDK, err = scaffold.FindSDK(*sdk)
		if needsSDK := language == scaffold.Go || *sdk != ""; err != nil && needsSDK {
			return err
		}
		folder := cmp.Or(*dir, p.Name)
		if err := p.Write(folder); err != nil {
			return err
		}
		fmt.Fprintf(stdout, "Wrote the %s %s to %s. In that folder, run:\n\n  %s\n", p.Kind, p.Name, display.Plain(folder), strings.Join(p.Commands(), "\n  "))
		return nil
	}
	return cmd
}
