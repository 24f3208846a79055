package table

import (
	"bytes"

	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

// skips counts what stands between the rows. Any of it may be a row that was
// lost, and then the rows no longer pair off with those of another file.
type skips struct {
	next                   int // the line that follows the last one seen
	comments, firstComment int
	empty                  []int // the number of rows above each run of empty lines
	firstEmpty             int
}

// isRow takes a line that is not empty, with the number of rows above it.
func (s *skips) isRow(line text.Line, above int) bool {
	if line.Number > s.next {
		if s.empty == nil {
			s.firstEmpty = s.next
		}
		s.empty = append(s.empty, above)
	}
	s.next = line.Number + 1 + bytes.Count(line.Text, []byte("\n"))
	if !isComment(line.Text) {
		return true
	}
	if s.comments == 0 {
		s.firstComment = line.Number
	}
	s.comments++
	return false
}

func (s *skips) report(data *array.Data, rows int) {
	if s.comments > 0 {
		data.Notef("skipped %s among the rows, from line %d", text.Count(s.comments, "comment line"), s.firstComment)
	}
	doubleSpaced := rows > 2 && len(s.empty) >= rows-1
	if s.empty != nil && s.empty[0] < rows && !doubleSpaced {
		data.EmptyRows = s.empty
		data.Notef("skipped empty rows in %s, from line %d", text.Count(len(s.empty), "place"), s.firstEmpty)
	}
}
