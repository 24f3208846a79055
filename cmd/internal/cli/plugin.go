package cli

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/plugins/host"
)

func init() {
	commands = append(commands, pluginCommand)
	pluginCommands = append(pluginCommands, listCommand, describeCommand)
}

func pluginCommand(a *app) *cobra.Command {
	cmd := group(&cobra.Command{
		Use:   "plugin",
		Short: "List, describe, check and create plugins",
		Long: "Plugins are executables named magma-plugin-*. They are found on MAGMA_PLUGIN_PATH, beside magma,\n" +
			"and in magma/plugins under the user's config folder.",
		Example: "  magma plugin list\n  magma plugin describe lasso",
	})
	for _, command := range pluginCommands {
		cmd.AddCommand(command(a))
	}
	return cmd
}

// listing is the JSON of "plugin list" and "plugin describe".
type listing struct {
	Parts  []listedPart   `json:"parts"`
	Broken []brokenPlugin `json:"broken,omitempty"`
}

type listedPart struct {
	Kind    host.Kind     `json:"kind"`
	Name    string        `json:"name"`
	Summary string        `json:"summary"`
	Source  string        `json:"source"`
	Params  []listedParam `json:"parameters"`
}

type listedParam struct {
	Name    string `json:"name"`
	Help    string `json:"help"`
	Type    string `json:"type"`
	Default string `json:"default,omitempty"`
}

type brokenPlugin struct {
	Path  string `json:"path"`
	Error string `json:"error"`
}

// list asks every plugin what it offers, and warns of those that are broken.
func (a *app) list(ctx context.Context) (l listing) {
	parts, broken := a.catalog.List(ctx)
	for _, p := range parts {
		part := listedPart{Kind: p.Kind, Name: p.Name, Summary: p.Summary, Source: p.Source, Params: []listedParam{}}
		for _, param := range p.Params {
			part.Params = append(part.Params, listedParam(param))
		}
		l.Parts = append(l.Parts, part)
	}
	for _, b := range broken {
		l.Broken = append(l.Broken, brokenPlugin{b.Path, b.Err.Error()})
		warn(b.Err.Error())
	}
	return l
}

func listCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use: "list", Short: "List the problems, methods and parts that can be named", Args: cobra.NoArgs,
		Example: "  magma plugin list", ValidArgsFunction: cobra.NoFileCompletions,
	}
	asJSON := cmd.Flags().Bool("json", false, "print the list as JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		l := a.list(cmd.Context())
		if *asJSON {
			return printJSON(l)
		}
		printParts(l.Parts)
		return nil
	}
	return cmd
}

// printParts lists the parts and then, with their whole paths, the plugins that offer some.
func printParts(parts []listedPart) {
	t := display.Table{Align: "lll", Header: []string{"kind", "name", "summary"}}
	var paths []string
	for _, p := range parts {
		if p.Source != host.BuiltIn {
			p.Summary = "[" + filepath.Base(p.Source) + "] " + p.Summary
			paths = append(paths, p.Source)
		}
		t.Add(string(p.Kind), p.Name, p.Summary)
	}
	t.Print(stdout, "")
	if paths != nil {
		fmt.Fprintln(stdout, "\nPlugins:")
	}
	slices.Sort(paths)
	for _, path := range slices.Compact(paths) {
		fmt.Fprintln(stdout, " ", display.Plain(path))
	}
}

func describeCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use: "describe NAME", Short: "Show the parameters of a problem, method or part", ValidArgsFunction: a.completeParts(""),
		Example: "  magma plugin describe lasso\n  magma plugin describe magma-classic",
	}
	asJSON := cmd.Flags().Bool("json", false, "print the description as JSON")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one name (see magma plugin list)", cmd.CommandPath())
		}
		parts := slices.DeleteFunc(a.list(cmd.Context()).Parts, func(p listedPart) bool { return p.Name != args[0] })
		switch {
		case len(parts) == 0:
			return fmt.Errorf("there is no problem, method or part %q (see magma plugin list)", args[0])
		case *asJSON:
			return printJSON(listing{Parts: parts})
		}
		for i, p := range parts {
			if i > 0 {
				fmt.Fprintln(stdout)
			}
			describe(p)
		}
		return nil
	}
	return cmd
}

func describe(p listedPart) {
	fmt.Fprintf(stdout, "%s (%s, %s)\n", display.Plain(p.Name), p.Kind, display.Plain(p.Source))
	display.Paragraph(stdout, "  ", p.Summary)
	t := display.Table{Align: "ll"}
	for _, param := range p.Params {
		flag := fmt.Sprintf("--set %s.%s=%s", p.Name, param.Name, param.Type)
		if p.Kind == host.Problem {
			flag = "--" + param.Name
			if param.Type != "bool" {
				flag += " " + param.Type
			}
		}
		if param.Default != "" {
			param.Help += " (default " + param.Default + ")"
		}
		t.Add(flag, param.Help)
	}
	if len(t.Rows) > 0 {
		fmt.Fprintln(stdout)
		t.Print(stdout, "  ")
	}
}
