package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
)

// stdout is where every command prints its result.
var stdout = &output{to: os.Stdout}

// output keeps the first error of its writer, for main to report once. So no
// command has to check each line that it prints, and none can forget to.
type output struct {
	to  io.Writer
	err error
}

// Write never fails. After an error it drops the rest, which would follow a gap.
func (o *output) Write(b []byte) (int, error) {
	if o.err != nil {
		return len(b), nil
	}
	if _, err := o.to.Write(b); err != nil {
		o.err = fmt.Errorf("the output is incomplete: %w", err)
	}
	return len(b), nil
}

func printJSON[T any](value T) error {
	e := json.NewEncoder(stdout)
	e.SetIndent("", "  ")
	return e.Encode(value)
}
