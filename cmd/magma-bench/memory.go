package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

const memoryNote = "Memory is the sum of the peak resident sizes of magma and its plugins, which counts shared pages more than once."

// watchMemory follows a process and its children until the function it returns is
// called, which gives the sum of their peak resident bytes: 0 off Linux. The kernel
// keeps each peak, so sampling misses only growth in a process's last moments.
func watchMemory(pid int) (stop func() float64) {
	return watchPeaks(pid, func(a, b float64) float64 { return a + b })
}

// watchPeaks is watchMemory with another way to join two peaks.
func watchPeaks(pid int, join func(a, b float64) float64) (stop func() float64) {
	done, total := make(chan struct{}), make(chan float64)
	go func() {
		peaks, tick := map[string]float64{}, time.NewTicker(20*time.Millisecond)
		defer tick.Stop()
		for {
			select {
			case <-tick.C:
				for _, p := range family(pid) {
					// The latest value counts: before exec a child shows its parent's.
					if peak := procBytes("/proc/"+p+"/status", "VmHWM"); peak > 0 {
						peaks[p] = peak
					}
				}
			case <-done:
				sum := 0.0
				for _, peak := range peaks {
					sum = join(sum, peak)
				}
				total <- sum
				return
			}
		}
	}()
	return func() float64 {
		close(done)
		return <-total
	}
}

func family(pid int) []string {
	pids := []string{strconv.Itoa(pid)}
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", pid)) // The pattern is valid.
	for _, list := range lists {
		children, _ := os.ReadFile(list) // The thread may have ended.
		pids = append(pids, strings.Fields(string(children))...)
	}
	return pids
}
