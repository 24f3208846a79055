package files

import (
	"fmt"
	"path"
	"strconv"
	"strings"

	"github.com/magma-opt/magma/problems/files/internal/limit"
	"github.com/magma-opt/magma/problems/files/internal/table"
)

// Options settles what a file leaves open. The zero value detects everything.
// A problem embeds it in its parameters, and the tags become the flags that
// messages name.
type Options struct {
	Drop         []string `param:"drop" help:"columns of a table to leave out, by name or by number from 1"`
	Header       string   `param:"header" help:"whether a table starts with column names: yes, no or auto"`
	Delimiter    string   `param:"delimiter" help:"what separates a table's cells: a character, tab or space (default: detected)"`
	Decimal      string   `param:"decimal" help:"a table's decimal mark: point or comma (default: detected)"`
	SkipLines    int      `param:"skip-lines" help:"lines to pass over at the top of a table"`
	Encoding     string   `param:"encoding" help:"encoding of text files, such as windows-1251 (default: detected)"`
	SvmlightBase *int     `param:"svmlight-base" help:"index of the first column of an svmlight file: 0 or 1 (default: detected)"`
	Resize       string   `param:"resize" help:"bring every image to WIDTHxHEIGHT"`

	// SamplesInColumns transposes a matrix or a table as it is read. The other
	// options apply to the result.
	SamplesInColumns bool `param:"transpose" yields:"true" help:"read the matrix transposed, for a file with a sample in each column"`
	// ExcludeImages has patterns, such as *Ambient*, for the files and folders
	// to leave out of a gallery.
	ExcludeImages []string `param:"exclude" yields:"true" help:"files and folders to leave out of a folder of images, as patterns such as *Ambient*"`

	// AllowInf lets infinite values through, as bounds need. NaN never passes.
	AllowInf bool
}

// settings is Options, checked and parsed.
type settings struct {
	Options
	table         table.Options
	width, height int // 0 to keep an image's size
}

var (
	headers    = map[string]table.Header{"": table.Detect, "auto": table.Detect, "yes": table.Present, "true": table.Present, "no": table.Absent, "false": table.Absent}
	decimals   = map[string]byte{"": 0, "auto": 0, "point": '.', "dot": '.', ".": '.', "comma": ',', ",": ','}
	delimiters = map[string]byte{"": 0, "auto": 0, "tab": '\t', `\t`: '\t', "space": ' ', "whitespace": ' ', "comma": ',', "semicolon": ';'}
)

func (o Options) parse() (*settings, error) {
	s := &settings{Options: o, table: table.Options{Drop: o.Drop, SkipLines: o.SkipLines, AllowInf: o.AllowInf, Transpose: o.SamplesInColumns}}
	var ok bool
	s.table.Header, ok = headers[strings.ToLower(o.Header)]
	if !ok {
		return nil, fmt.Errorf("--header must be yes, no or auto, not %q", o.Header)
	}
	s.table.Decimal, ok = decimals[strings.ToLower(o.Decimal)]
	if !ok {
		return nil, fmt.Errorf("--decimal must be point or comma, not %q", o.Decimal)
	}
	s.table.Delimiter, ok = delimiters[strings.ToLower(o.Delimiter)]
	if !ok {
		if len(o.Delimiter) != 1 || strings.ContainsAny(o.Delimiter, "0123456789+-.eEdD\"\r\n") {
			return nil, fmt.Errorf("--delimiter must be tab, space or one character that is no part of a number, not %q", o.Delimiter)
		}
		s.table.Delimiter = o.Delimiter[0]
	}
	if o.SkipLines < 0 {
		return nil, fmt.Errorf("--skip-lines must not be negative, but is %d", o.SkipLines)
	}
	if base := o.SvmlightBase; base != nil && *base != 0 && *base != 1 {
		return nil, fmt.Errorf("--svmlight-base must be 0 or 1, not %d", *base)
	}
	for _, pattern := range o.ExcludeImages {
		if _, err := path.Match(pattern, ""); err != nil {
			return nil, fmt.Errorf("--exclude: %q is not a pattern such as *Ambient*", pattern)
		}
	}
	if o.Resize != "" {
		width, height, _ := strings.Cut(strings.ToLower(o.Resize), "x")
		s.width, _ = strconv.Atoi(width)
		s.height, _ = strconv.Atoi(height)
		if s.width < 1 || s.height < 1 {
			return nil, fmt.Errorf("--resize must be WIDTHxHEIGHT, such as 84x96, not %q", o.Resize)
		}
		if err := limit.Image(s.width, s.height); err != nil {
			return nil, fmt.Errorf("--resize: %w", err)
		}
	}
	return s, nil
}
