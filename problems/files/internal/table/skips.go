package table

import (
	"bytes"
	"cmp"

	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

// skips counts what stands between the rows. Any of it may be a row that was
// lost, and then the rows no longer pair off with those of another file.
type skips struct {
	// First is the first line that was seen, and Next the one that follows the last. Both start as 0.
	First, Next            int
	Comments, FirstComment int
	Empty                  []int // the number of rows above each run of empty lines
	FirstEmpty             int
}

// reach takes the number of a line that is not empty, with the number of rows above it.
func (s *skips) reach(line, above int) {
	if s.Next > 0 && line > s.Next {
		s.Empty, s.FirstEmpty = append(s.Empty, above), cmp.Or(s.FirstEmpty, s.Next)
	}
	s.First = cmp.Or(s.First, line)
}

// isRow takes such a line itself.
func (s *skips) isRow(line text.Line, above int) bool {
	s.reach(line.Number, above)
	s.Next = line.Number + 1 + bytes.Count(line.Text, []byte("\n"))
	if !isComment(line.Text) {
		return true
	}
	s.Comments, s.FirstComment = s.Comments+1, cmp.Or(s.FirstComment, line.Number)
	return false
}

// join adds the skips of the next piece, with the number of rows above that.
func (s *skips) join(next skips, above int) {
	if next.First == 0 {
		return
	}
	s.reach(next.First, above)
	for _, rows := range next.Empty {
		s.Empty = append(s.Empty, above+rows)
	}
	s.Next, s.FirstEmpty = next.Next, cmp.Or(s.FirstEmpty, next.FirstEmpty)
	s.Comments, s.FirstComment = s.Comments+next.Comments, cmp.Or(s.FirstComment, next.FirstComment)
}

func (s *skips) report(data *array.Data, rows int) {
	if s.Comments > 0 {
		data.Notef("skipped %s among the rows, from line %d", text.Count(s.Comments, "comment line"), s.FirstComment)
	}
	doubleSpaced := rows > 2 && len(s.Empty) >= rows-1
	if s.Empty != nil && s.Empty[0] < rows && !doubleSpaced {
		data.EmptyRows = s.Empty
		data.Notef("skipped empty rows in %s, from line %d", text.Count(len(s.Empty), "place"), s.FirstEmpty)
	}
}
