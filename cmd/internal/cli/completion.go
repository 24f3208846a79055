package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/magma-opt/magma/plugins/host"
)

// completeParts offers the parts of a kind, or of any if that is empty. It
// completes the last entry of a list with commas.
func (a *app) completeParts(kind host.Kind) cobra.CompletionFunc {
	return func(cmd *cobra.Command, _ []string, typed string) (offers []cobra.Completion, _ cobra.ShellCompDirective) {
		parts, _ := a.catalog.List(cmd.Context())
		for _, p := range parts {
			name := typed[:strings.LastIndex(typed, ",")+1] + p.Name
			if (kind == "" || p.Kind == kind) && strings.HasPrefix(name, typed) {
				offers = append(offers, cobra.CompletionWithDesc(name, p.Summary))
			}
		}
		return offers, cobra.ShellCompDirectiveNoFileComp
	}
}

// completeSettings offers "part.key=" for --set.
func (a *app) completeSettings(cmd *cobra.Command, _ []string, typed string) (offers []cobra.Completion, _ cobra.ShellCompDirective) {
	parts, _ := a.catalog.List(cmd.Context())
	for _, p := range parts {
		for _, param := range p.Params {
			if key := p.Name + "." + param.Name + "="; p.Kind != host.Problem && strings.HasPrefix(key, typed) {
				offers = append(offers, cobra.CompletionWithDesc(key, param.Help))
			}
		}
	}
	return offers, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}
