package checkpoint

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/problems/files"
)

const (
	format  = "magma-checkpoint"
	version = 1
)

// envelope is the file. Its format comes first.
type envelope struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	// SHA256 is that of the bytes of State.
	SHA256 string          `json:"sha256"`
	State  json.RawMessage `json:"state"`
}

type state struct {
	Problem identity `json:"problem"`
	// Points has one for each point of a path that has been begun, in order.
	Points []Point `json:"points"`
}

// Point is the best that is known for one point of a path, or for a plain solve.
type Point struct {
	// The level's variables have each Value at its Index, ascending, and are otherwise 0.
	Index []int32   `json:"index"`
	Value []float64 `json:"value"`
	// Converged is nil unless the point has met its certificate.
	Converged *Converged `json:"converged,omitempty"`
}

// Converged is what a solve has found of its answer.
type Converged struct {
	Objective   result.Number      `json:"objective"`
	Certificate result.Certificate `json:"certificate"`
	// Stage has the details that tell this point of a path from the others, such as lambda.
	Stage map[string]result.Detail `json:"stage,omitempty"`
}

// read returns nil if there is no file, or an empty one.
func read(path string) (*state, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, errors.New("a checkpoint must be a plain file")
	case info.Size() == 0:
		return nil, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // It is only read.
	return decode(file)
}

var errDamaged = errors.New("the checkpoint is damaged; remove it to start afresh")

func decode(r io.Reader) (*state, error) {
	// Another kind of file may be huge, so its start decides.
	start := make([]byte, 64)
	n, _ := io.ReadFull(r, start)
	if !bytes.Contains(start, []byte(`"`+format+`"`)) {
		return nil, errors.New("the file is not a checkpoint, and is left as it is; choose another name")
	}
	var e envelope
	err := json.NewDecoder(io.MultiReader(bytes.NewReader(start[:n]), r)).Decode(&e)
	if e.Version > version {
		return nil, fmt.Errorf("the checkpoint has version %d, and this magma knows only version %d", e.Version, version)
	}
	var s state
	if err != nil || e.Version != version || e.SHA256 != digest(e.State) || json.Unmarshal(e.State, &s) != nil || !s.isSound() {
		return nil, errDamaged
	}
	return &s, nil
}

func (s *state) isSound() bool {
	for _, p := range s.Points {
		last := int32(-1)
		for _, j := range p.Index {
			if j <= last || int(j) >= s.Problem.Variables {
				return false
			}
			last = j
		}
		if len(p.Index) != len(p.Value) {
			return false
		}
	}
	return len(s.Points) <= s.Problem.Points
}

func digest(content []byte) string { return fmt.Sprintf("%x", sha256.Sum256(content)) }

func (s *state) write(path string) error {
	content, err := json.Marshal(s)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return files.WriteAtomic(path, func(w io.Writer) error {
		_, err := fmt.Fprintf(w, `{"format":%q,"version":%d,"sha256":%q,"state":%s}`+"\n", format, version, digest(content), content)
		return err
	})
}
