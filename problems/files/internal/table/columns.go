package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/magma-opt/magma/problems/files/internal/text"
)

// fold is the form in which names are compared.
func fold(name string) string { return strings.ToLower(norm.NFC.String(strings.TrimSpace(name))) }

func isOneOf(name string, words ...string) bool {
	return slices.ContainsFunc(words, func(w string) bool { return strings.EqualFold(name, w) })
}

// IsResponse reports whether a name is plainly that of a response.
func IsResponse(name string) bool { return isOneOf(name, "y", "target", "response") }

func isRowNames(name string) bool {
	return isOneOf(name, "", "Unnamed: 0", "row_names", "row.names", "rownames", "...1")
}

func isIdentifier(name string) bool { return isOneOf(name, "id", "index", "row", "name", "#") }

// columns are those of one file. names is nil if they have none.
type columns struct {
	names []string
	width int
}

// label names column j in a message.
func (c columns) label(j int) string {
	if c.names == nil || c.names[j] == "" {
		return fmt.Sprintf("column %d", j+1)
	}
	return fmt.Sprintf("column %d (%q)", j+1, c.names[j])
}

// handle returns what to type in a flag for column j.
func (c columns) handle(j int) string {
	if c.names != nil && c.names[j] != "" && !strings.ContainsFunc(c.names[j], needsQuotes) {
		if found, err := c.find(c.names[j]); err == nil && found == j {
			return c.names[j]
		}
	}
	return strconv.Itoa(j + 1)
}

func needsQuotes(r rune) bool {
	return r != '_' && r != '.' && (r < '0' || r > '9') && (r|0x20 < 'a' || r|0x20 > 'z')
}

func (c columns) where(match func(name string) bool) (found []int) {
	for j, name := range c.names {
		if match(name) {
			found = append(found, j)
		}
	}
	return found
}

// find looks a column up by its exact name, then in any letter case, then by number.
func (c columns) find(wanted string) (int, error) {
	found := c.where(func(name string) bool { return name == wanted })
	if folded := fold(wanted); found == nil {
		found = c.where(func(name string) bool { return fold(name) == folded })
	}
	if len(found) > 1 {
		return 0, fmt.Errorf("columns %d and %d are both named %q; use the number", found[0]+1, found[1]+1, wanted)
	} else if len(found) == 1 {
		return found[0], nil
	}
	if n, err := strconv.Atoi(strings.TrimSpace(wanted)); err == nil {
		if n < 1 || n > c.width {
			return 0, fmt.Errorf("there is no column %d: they are numbered 1 to %d", n, c.width)
		}
		return n - 1, nil
	}
	if c.names == nil {
		return 0, fmt.Errorf("no column is named %q, as the columns have no names; use a number from 1 to %d", wanted, c.width)
	}
	quoted := make([]string, len(c.names))
	for j, name := range c.names {
		quoted[j] = strconv.Quote(name)
	}
	return 0, fmt.Errorf("no column is named %q; the columns are %s", wanted, text.List(quoted, mostListed))
}

// findAll looks up the columns of one flag. Its errors start with prefix.
func (c columns) findAll(wanted []string, prefix string) ([]int, error) {
	var all []int
	for _, name := range wanted {
		j, err := c.find(name)
		if err != nil {
			return nil, fmt.Errorf("%s%w", prefix, err)
		}
		all = append(all, j)
	}
	return all, nil
}

// name falls back on the column's number in the file.
func (c columns) name(j int) string {
	if c.names == nil || c.names[j] == "" {
		return c.label(j)
	}
	return c.names[j]
}
