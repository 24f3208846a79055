//go:build !linux

package linalg

import "runtime"

func yield() { runtime.Gosched() }
