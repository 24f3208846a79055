package cli

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/magma-opt/magma/framework/linalg"
)

func init() { commands = append(commands, versionCommand) }

func versionCommand(*app) *cobra.Command {
	return &cobra.Command{
		Use: "version", Short: "Print the version, and the kernels that this machine runs", Args: cobra.NoArgs,
		Example: "  magma version", ValidArgsFunction: cobra.NoFileCompletions,
		Run: func(*cobra.Command, []string) {
			fmt.Fprintf(stdout, "magma %s\n%s %s/%s, %s kernels, %d threads\n",
				version(), runtime.Version(), runtime.GOOS, runtime.GOARCH, linalg.Kernels(), runtime.GOMAXPROCS(0))
		},
	}
}

// release is the version of a package, which .ci/package has the linker set.
var release string

// version names the build. Outside a package it is what the Go tool stamped: a tag, or
// the time and hash of a commit.
func version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
