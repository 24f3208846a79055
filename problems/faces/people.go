package faces

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
)

// The rules that find the person in a file's name, less its extension. Their
// first group is the person.
var nameRules = []*regexp.Regexp{
	regexp.MustCompile(`^(?:(.+?)[-_. ]+\(?\d+\)?|(\D+))$`), // Ada_King_01, Ada King (2), s1-3
	regexp.MustCompile(`^([^_.]+)`),                         // yaleB01_P00A+005E-10, subject01.happy
	regexp.MustCompile(`^([^- ]+)`),                         // ada-smiling
	regexp.MustCompile(`^(.*\D)\d*$`),                       // ada1
}

// personOf returns who is in each image, from paths relative to the gallery
// with slashes. A pattern that is not nil decides; otherwise the first folder
// does or, in a flat gallery, the first rule that puts the names into groups.
func personOf(paths []string, pattern *regexp.Regexp) ([]string, error) {
	if pattern != nil {
		people, missed := matchAll(paths, pattern)
		if missed >= 0 {
			return nil, fmt.Errorf("the pattern for the person, %s, finds none in %q", pattern, paths[missed])
		}
		return people, nil
	}
	if slices.ContainsFunc(paths, func(p string) bool { return strings.Contains(p, "/") }) {
		people, missed := matchAll(paths, regexp.MustCompile(`^([^/]+)/`))
		if missed >= 0 {
			return nil, fmt.Errorf("%q is in no person's folder, as the other images are; move it into one, or out of the gallery", paths[missed])
		}
		return people, nil
	}
	stems := make([]string, len(paths))
	for i, p := range paths {
		stems[i] = strings.TrimSuffix(p, path.Ext(p))
	}
	var singles []string // from the first rule that gives each image a person of its own
	for _, rule := range nameRules {
		people, missed := matchAll(stems, rule)
		switch n := len(distinct(people)); {
		case missed >= 0 || n < 2:
		case n < len(people):
			return people, nil
		case singles == nil:
			singles = people
		}
	}
	if singles == nil {
		return stems, nil
	}
	return singles, nil
}

// matchAll returns what the pattern captures in each name, or the index of a
// name in which it captures nothing. A pattern without a group captures its match.
func matchAll(names []string, pattern *regexp.Regexp) (found []string, missed int) {
	for i, name := range names {
		groups := pattern.FindStringSubmatch(name)
		if len(groups) > 1 {
			groups = groups[1:]
		}
		k := slices.IndexFunc(groups, func(g string) bool { return g != "" })
		if k < 0 {
			return nil, i
		}
		found = append(found, groups[k])
	}
	return found, -1
}

func distinct(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }
