package files

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/magma-opt/magma/problems/files/internal/text"
)

// exclude leaves out the files that a pattern matches, and counts them.
func (f *folder) exclude() (int, error) {
	for _, pattern := range f.ExcludeImages {
		if !slices.ContainsFunc(f.images, func(p picture) bool { return p.matches(pattern) }) {
			return 0, fmt.Errorf("--exclude %q matches no file; a pattern must match a whole name, as *Ambient* does", pattern)
		}
	}
	before := len(f.images)
	f.images = slices.DeleteFunc(f.images, func(p picture) bool { return slices.ContainsFunc(f.ExcludeImages, p.matches) })
	return before - len(f.images), nil
}

// matches reports whether a sound pattern matches the name or the path of the
// file, or of a folder above it.
func (p picture) matches(pattern string) bool {
	pattern = path.Clean(pattern)
	for name := p.name; name != "."; name = path.Dir(name) {
		byPath, _ := path.Match(pattern, name)
		byName, _ := path.Match(pattern, path.Base(name))
		if byPath || byName {
			return true
		}
	}
	return false
}

// sizes parts the images into those of the commonest size and the others.
type sizes struct {
	width, height int
	common, odd   []picture
}

func (f *folder) sizes() sizes {
	counts := map[[2]int]int{}
	var commonest [2]int
	for _, p := range f.images {
		size := [2]int{p.Width, p.Height}
		counts[size]++
		if counts[size] > counts[commonest] {
			commonest = size
		}
	}
	s := sizes{width: commonest[0], height: commonest[1]}
	for _, p := range f.images {
		if p.Width == s.width && p.Height == s.height {
			s.common = append(s.common, p)
		} else {
			s.odd = append(s.odd, p)
		}
	}
	return s
}

// fewAreOdd tells strays from a collection of photographs in many sizes.
func (s sizes) fewAreOdd() bool {
	const commonPerOdd = 4
	return s.odd != nil && len(s.common) >= commonPerOdd*len(s.odd)
}

// String names the odd images, and how to leave them out.
func (s sizes) String() string {
	var odd []string
	for _, p := range s.odd {
		odd = append(odd, fmt.Sprintf("%s is %dx%d", p.name, p.Width, p.Height))
	}
	return fmt.Sprintf("%d of %d images are %dx%d, but %s; leave the others out with --exclude %s",
		len(s.common), len(s.common)+len(s.odd), s.width, s.height, text.List(odd, 5), s.pattern())
}

// pattern returns one that matches just the odd images, if the ends of their names allow it.
func (s sizes) pattern() string {
	end := []rune(path.Base(s.odd[0].name))
	for _, p := range s.odd {
		for !strings.HasSuffix(p.name, string(end)) && len(end) > 0 {
			end = end[1:]
		}
	}
	pattern := "*" + string(end)
	if strings.ContainsAny(string(end), `[\',`) || slices.ContainsFunc(s.common, func(p picture) bool { return p.matches(pattern) }) {
		return "PATTERN"
	}
	return "'" + pattern + "'"
}
