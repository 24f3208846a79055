package main

import "github.com/magma-opt/magma/cmd/internal/cli"

func main() { cli.Program{}.Main() }
