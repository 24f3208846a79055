package process

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"

	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

// foreignSettings change how a go-plugin server listens. The host inherits them
// if it runs under another program's plugin, for which they were meant.
var foreignSettings = []string{"PLUGIN_CLIENT_CERT", "PLUGIN_MULTIPLEX_GRPC", plugin.EnvUnixSocketGroup}

// environment returns that of a plugin, but for go-plugin's own variables.
func environment(hello *pb.Hello, level hclog.Level) []string {
	inherited := slices.DeleteFunc(os.Environ(), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return slices.Contains(foreignSettings, name)
	})
	// NumPy's BLAS, like most, takes its threads from this. The user's own setting comes later, and wins.
	threads := []string{fmt.Sprint("OMP_NUM_THREADS=", hello.Threads)}
	return append(append(threads, inherited...),
		wire.EnvToken+"="+hello.Token,
		wire.EnvLogLevel+"="+level.String(),
		fmt.Sprint("GOMAXPROCS=", hello.Threads),
		// Python holds back what it prints to a pipe, and loses it if it is ended.
		"PYTHONUNBUFFERED=1",
	)
}
