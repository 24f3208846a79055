//go:build !linux

package main

func zeros(n int) []float64 { return make([]float64, n) }
