package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// namesFile is the fixture that lists a release's commands, flags, parts and parameters.
const namesFile = "names.txt"

var (
	helpCommands = regexp.MustCompile(`(?m)^(?:Commands|Problems):\n((?:  .*\n)+)`)
	// One space after a flag leads to its value, and more to its help.
	helpFlag = regexp.MustCompile(`(?m)^  (?:-\w, |    )(--\S+)( \S)?`)
)

// namesOf lists all that can be typed to some magma, sorted.
func namesOf(t *testing.T, magma string) []string {
	dir := t.TempDir()
	names := flagsUnder(t, magma, dir)
	stdout, _ := outputOf(t, magma, dir, nil, "plugin", "list", "--json")
	var list struct {
		Parts []struct {
			Kind, Name string
			Params     []struct{ Name, Type string } `json:"parameters"`
		}
	}
	mustSucceed(t, json.Unmarshal(stdout, &list))
	for _, p := range list.Parts {
		names = append(names, fmt.Sprintf("%s %s", p.Kind, p.Name))
		for _, param := range p.Params {
			names = append(names, fmt.Sprintf("%s %s %s %s", p.Kind, p.Name, param.Name, param.Type))
		}
	}
	slices.Sort(names)
	return names
}

// flagsUnder lists the flags in the help of a command, and of all those under it.
func flagsUnder(t *testing.T, magma, dir string, command ...string) (flags []string) {
	help, _ := outputOf(t, magma, dir, nil, append(command, "--help")...)
	for _, match := range helpFlag.FindAllSubmatch(help, -1) {
		words := slices.Concat([]string{"magma"}, command, []string{string(match[1])})
		if len(match[2]) > 0 {
			words = append(words, "VALUE")
		}
		flags = append(flags, strings.Join(words, " "))
	}
	section := helpCommands.FindSubmatch(help)
	if section == nil {
		return flags
	}
	for line := range strings.Lines(string(section[1])) {
		sub := append(slices.Clone(command), strings.Fields(line)[0])
		flags = append(flags, flagsUnder(t, magma, dir, sub...)...)
	}
	return flags
}

func TestReleasedNamesRemain(t *testing.T) {
	today := namesOf(t, "magma")
	eachRelease(t, func(t *testing.T, r release) {
		for _, row := range readRows(t, filepath.Join(r.fixtures(), namesFile)) {
			name := strings.Join(row, " ")
			if !slices.Contains(today, name) {
				t.Errorf("%s is gone", name)
			}
		}
	})
}
