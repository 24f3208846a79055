package files

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/magma-opt/magma/problems/files/internal/table"
)

// Expand returns the specs that one stands for, if it names several files: as a list with
// commas, or as a pattern such as part-*.npy, whose matches come in the order of their
// numbers. Otherwise, and always if the spec is the name of a file, it returns just that.
func Expand(spec string) []string {
	if exists(spec) {
		return []string{spec}
	}
	var specs []string
	for item := range strings.SplitSeq(spec, ",") {
		matches, _ := filepath.Glob(item) // What is no pattern is a name.
		// As in a shell, a hidden file must be asked for by its dot.
		if !strings.HasPrefix(filepath.Base(item), ".") {
			matches = slices.DeleteFunc(matches, func(path string) bool { return strings.HasPrefix(filepath.Base(path), ".") })
		}
		if exists(item) || len(matches) == 0 {
			matches = []string{item}
		}
		slices.SortFunc(matches, compareNumbered)
		specs = append(specs, matches...)
	}
	if !slices.ContainsFunc(specs, exists) {
		return []string{spec}
	}
	return specs
}

func exists(spec string) bool {
	path, _ := splitSpec(spec)
	_, err := os.Stat(path)
	return err == nil
}

var digitsOrOthers = regexp.MustCompile(`\d+|\D+`)

// compareNumbered puts part2 before part10.
func compareNumbered(a, b string) int {
	byRuns := slices.CompareFunc(digitsOrOthers.FindAllString(a, -1), digitsOrOthers.FindAllString(b, -1), func(a, b string) int {
		if !isDigit(a[0]) || !isDigit(b[0]) {
			return strings.Compare(a, b)
		}
		a, b = strings.TrimLeft(a, "0"), strings.TrimLeft(b, "0")
		return cmp.Or(cmp.Compare(len(a), len(b)), strings.Compare(a, b))
	})
	return cmp.Or(byRuns, strings.Compare(a, b))
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// holdsNothing reports whether err refuses a file for having no numbers, which one of several may.
func holdsNothing(err error) bool {
	return errors.Is(err, errEmptyFile) || errors.Is(err, errEmptyArray) || errors.Is(err, table.ErrNoRows)
}

// joinVectors reads several vectors as one.
func joinVectors(ctx context.Context, specs []string, opts Options) (*Vector, error) {
	var joined Vector
	var empty error
	for _, spec := range specs {
		v, err := readOneVector(ctx, spec, opts)
		if holdsNothing(err) {
			empty = err
			continue
		}
		if err != nil {
			return nil, err
		}
		for _, above := range v.EmptyRows {
			joined.EmptyRows = append(joined.EmptyRows, len(joined.Values)+above)
		}
		joined.Values, joined.Notes = append(joined.Values, v.Values...), append(joined.Notes, v.Notes...)
	}
	if joined.Values == nil {
		return nil, empty
	}
	return &joined, nil
}
