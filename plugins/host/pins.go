package host

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// pin is a line of the file of pins.
type pin struct {
	digest, name string
	line         int
}

// checkPin refuses a plugin whose file name is pinned, unless it has one of the
// digests for that name. Each build that the user trusts adds one.
func (c *Catalog) checkPin(path string) error {
	named := cmp.Or(c.config.Pins, os.Getenv("MAGMA_PLUGIN_PINS"))
	file := cmp.Or(named, configFile("plugins.sha256"))
	text, err := os.ReadFile(file)
	if err != nil && (named != "" || !os.IsNotExist(err)) {
		return fmt.Errorf("the pins cannot be read: %w", err)
	}
	pins, err := parsePins(string(text), file)
	if err != nil {
		return err
	}
	pins = slices.DeleteFunc(pins, func(p pin) bool { return p.name != filepath.Base(path) })
	if len(pins) == 0 {
		return nil
	}
	got, err := digest(path)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(pins, func(p pin) bool { return strings.EqualFold(p.digest, got) }) {
		return nil
	}
	return fmt.Errorf("its SHA-256 is %s, not the one on line %d of %s; if you trust the new file, append what sha256sum prints for it",
		got, pins[len(pins)-1].line, file)
}

func parsePins(text, file string) (pins []pin, err error) {
	for i, line := range strings.Split(text, "\n") {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' {
			continue
		}
		// sha256sum starts the line with a backslash if the path has one.
		digest, path, _ := strings.Cut(strings.TrimPrefix(line, `\`), " ")
		sum, err := hex.DecodeString(digest)
		if err != nil || len(sum) != sha256.Size || path == "" {
			return nil, fmt.Errorf("line %d of %s is not a SHA-256 digest and a file name, as sha256sum prints them", i+1, file)
		}
		pins = append(pins, pin{digest: digest, name: filepath.Base(strings.TrimLeft(path, " *")), line: i + 1})
	}
	return pins, nil
}

func digest(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close() //nolint:errcheck // It is only read.
	h := sha256.New()
	_, err = io.Copy(h, f)
	return hex.EncodeToString(h.Sum(nil)), err
}
