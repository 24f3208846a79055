//go:build mpi

package main

import (
	"github.com/magma-opt/magma/cmd/internal/cli"
	"github.com/magma-opt/magma/cmd/magma-mpi/internal/mpi"
)

func main() {
	cli.Program{Join: func() (cli.Cluster, error) { return mpi.Init() }}.Main()
}
