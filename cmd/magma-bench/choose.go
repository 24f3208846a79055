package main

import (
	"fmt"
	"path"
	"slices"
	"strings"
)

// choose returns the tables with the cases that args select.
func (b *bench) choose(args []string) ([]table, error) {
	tables, wanted := b.tables(), inFull
	if b.quick {
		wanted = inQuick
	}
	var patterns []string // SUITE or SUITE:CASE
	for _, arg := range args {
		suite, cases, named := strings.Cut(arg, ":")
		if !named {
			patterns = append(patterns, suite)
			continue
		}
		for c := range strings.SplitSeq(cases, ",") {
			patterns = append(patterns, suite+":"+c)
		}
	}
	used := map[string]bool{}
	for i, t := range tables {
		tables[i].cases = slices.DeleteFunc(t.cases, func(c benchCase) bool {
			keep := len(patterns) == 0 && c.tier&wanted != 0
			for _, pattern := range patterns {
				// A malformed pattern matches nothing, which is reported below.
				if named, _ := path.Match(pattern, t.suite+":"+c.name); named || pattern == t.suite && c.tier&wanted != 0 {
					keep, used[pattern] = true, true
				}
			}
			return !keep
		})
	}
	for _, pattern := range patterns {
		if !used[pattern] {
			return nil, fmt.Errorf("there is no suite or case %q; --list names them", pattern)
		}
	}
	return slices.DeleteFunc(tables, func(t table) bool { return len(t.cases) == 0 }), nil
}

func (b *bench) printCases() {
	when := map[tier]string{inFull: "full", inQuick: "quick", inBoth: "full, quick", byName: "only by name"}
	for _, t := range b.tables() {
		fmt.Fprintln(b.out, t.title)
		for _, c := range t.cases {
			fmt.Fprintln(b.out, strings.TrimRight(fmt.Sprintf("  %-32s%-14s%s", t.suite+":"+c.name, when[c.tier], c.needs), " "))
		}
	}
}
