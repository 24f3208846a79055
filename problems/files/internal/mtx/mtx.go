package mtx

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/limit"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

var banner = regexp.MustCompile(`(?i)%[ \t]*MatrixMarket([^\r\n]*)`)

// Is reports whether text that starts with head has a Matrix Market banner.
// It is lenient, lest a coordinate file pass for a table of three columns.
func Is(head []byte) bool { return bytes.IndexByte(head, '%') >= 0 && banner.Match(head) }

type reader struct {
	coordinate, pattern bool
	mirror              float64 // a(j,i) over a(i,j); 0 for a general matrix
	allowInf            bool
	maxSize             int64

	sized         bool
	rows, cols    int
	entries, done int
	batch         []entry

	sparse       *array.Triplets
	added        int
	above, below bool // the triangles that the file has entries in
	dense        []float64
	next         entry // the place of an array's next value
}

type entry struct {
	i, j int
	v    float64
}

// Read reads a file for which Is holds. Repeated entries are summed.
func Read(ctx context.Context, source *text.Source, allowInf bool) (linalg.Matrix, error) {
	r := reader{allowInf: allowInf, maxSize: source.MaxSize()}
	if err := r.readBanner(string(banner.FindSubmatch(source.Head)[1])); err != nil {
		return nil, err
	}
	if err := source.Batches(ctx, nil, r.read); err != nil {
		return nil, err
	}
	switch {
	case !r.sized:
		return nil, errors.New("the Matrix Market file ends before its size line")
	case r.done < r.entries:
		return nil, fmt.Errorf("the header claims %d entries, but the file holds %d: it is cut short", r.entries, r.done)
	case !r.coordinate:
		return linalg.NewDense(r.rows, r.cols, r.dense, array.Layout(r.rows, r.cols, linalg.ColMajor)), nil
	}
	m := r.sparse.Matrix()
	if r.mirror != 0 && r.above && r.below && m.Entries() < r.added {
		return nil, errors.New("the banner says that one triangle stands for both, but entries are given in both; remove one triangle, or make the banner say general")
	}
	return m, nil
}

func (r *reader) readBanner(line string) error {
	words := strings.Fields(strings.ToLower(line))
	if len(words) < 4 || words[0] != "matrix" {
		return fmt.Errorf("the Matrix Market banner has %s, where it needs matrix FORMAT FIELD SYMMETRY", text.Quote([]byte(line)))
	}
	if words[2] == "complex" {
		return array.ErrComplex
	}
	for i, known := range [][]string{
		{"coordinate", "array"},
		{"real", "integer", "pattern", "double", "unsigned-integer"},
		{"general", "symmetric", "skew-symmetric", "hermitian"},
	} {
		if !slices.Contains(known, words[i+1]) {
			return fmt.Errorf("the Matrix Market banner has %q, which is none of %s", words[i+1], strings.Join(known, ", "))
		}
	}
	r.coordinate, r.pattern = words[1] == "coordinate", words[2] == "pattern"
	if r.pattern && !r.coordinate {
		return errors.New("a Matrix Market array cannot be a pattern")
	}
	r.mirror = map[string]float64{"symmetric": 1, "hermitian": 1, "skew-symmetric": -1}[words[3]]
	return nil
}

func (r *reader) read(lines []text.Line) error {
	lines = slices.DeleteFunc(lines, func(l text.Line) bool { return isComment(text.TrimLeft(l.Text)) })
	if !r.sized && len(lines) > 0 {
		if err := r.readSize(lines[0].Text); err != nil {
			return lines[0].Errorf("%w", err)
		}
		r.sized, lines = true, lines[1:]
	}
	if room := r.entries - r.done; len(lines) > room {
		return lines[room].Errorf("the file holds more than the %d entries that its header claims", r.entries)
	}
	r.done += len(lines)
	r.batch = slices.Grow(r.batch[:0], len(lines))[:len(lines)]
	if err := text.Each(len(lines), func(k int) error { return r.parse(&r.batch[k], lines[k]) }); err != nil {
		return err
	}
	for k, e := range r.batch {
		if !r.coordinate {
			r.place(e.v)
		} else if err := r.add(e); err != nil {
			return lines[k].Errorf("%w", err)
		}
	}
	return nil
}

func isComment(b []byte) bool { return b[0] == '%' || b[0] == '#' }

// integers reads whole numbers from the start of b, and returns what follows.
func integers(b []byte, dst ...*int) (rest []byte, ok bool) {
	for _, v := range dst {
		var n int
		b = text.TrimLeft(b)
		*v, n = text.ScanIndex(b)
		if n == 0 || n < len(b) && b[n] != ' ' && b[n] != '\t' {
			return nil, false
		}
		b = b[n:]
	}
	return text.TrimLeft(b), true
}

func (r *reader) readSize(line []byte) (err error) {
	form, sizes := "ROWS COLUMNS", []*int{&r.rows, &r.cols}
	if r.coordinate {
		form, sizes = form+" ENTRIES", append(sizes, &r.entries)
	}
	if rest, ok := integers(line, sizes...); !ok || len(rest) > 0 && !isComment(rest) {
		return fmt.Errorf("the size line is %s, where it needs %s", text.Quote(bytes.TrimSpace(line)), form)
	}
	if err := limit.Shape(r.rows, r.cols); err != nil {
		return err
	}
	if r.mirror != 0 && r.rows != r.cols {
		return fmt.Errorf("a %d x %d matrix cannot be symmetric", r.rows, r.cols)
	}
	if !r.coordinate {
		r.entries = r.rows * r.cols
		if r.mirror != 0 {
			r.entries = r.rows * (r.rows + int(r.mirror)) / 2
		}
	}
	// An entry takes at least a digit and a line end.
	if err := limit.Holds(r.maxSize, r.entries, 2); err != nil {
		return err
	}
	if r.coordinate {
		r.sparse, err = array.NewTriplets(r.rows, r.cols, r.entries*(1+int(r.mirror*r.mirror)))
	} else if r.rows == 0 || r.cols == 0 {
		r.rows, r.cols = 0, 0
	} else if err = limit.Dense(r.rows, r.cols, 8); err == nil {
		r.dense = make([]float64, r.rows*r.cols)
		r.startColumn(0)
	}
	return err
}

func (r *reader) parse(e *entry, line text.Line) (err error) {
	rest, ok := text.TrimLeft(line.Text), true
	form := "VALUE"
	if r.coordinate {
		form = "ROW COLUMN VALUE"
		rest, ok = integers(rest, &e.i, &e.j)
	}
	e.v = 1
	if r.pattern {
		form = "ROW COLUMN"
	} else if ok = ok && len(rest) > 0; ok {
		e.v, rest, err = text.Next(rest, r.allowInf)
		if err != nil && r.coordinate {
			return line.Errorf("row %d, column %d: %w", e.i, e.j, err)
		} else if err != nil {
			return line.Errorf("%w", err)
		}
	}
	if !ok || len(rest) > 0 && !isComment(rest) {
		return line.Errorf("the entry is %s, where it needs %s", text.Quote(line.Text), form)
	}
	return nil
}

func (r *reader) add(e entry) error {
	r.added++
	if err := r.sparse.Add(e.i-1, e.j-1, e.v); err != nil || r.mirror == 0 || e.i == e.j {
		return err
	}
	r.added++
	r.above, r.below = r.above || e.i < e.j, r.below || e.i > e.j
	return r.sparse.Add(e.j-1, e.i-1, r.mirror*e.v)
}

// startColumn moves to the first value that an array gives of column j: at the
// top, on the diagonal if it is symmetric, and below that if it is skew.
func (r *reader) startColumn(j int) {
	r.next = entry{j: j}
	if r.mirror > 0 {
		r.next.i = j
	} else if r.mirror < 0 {
		r.next.i = j + 1
	}
}

func (r *reader) place(v float64) {
	i, j := r.next.i, r.next.j
	r.dense[j*r.rows+i] = v
	if r.mirror != 0 {
		r.dense[i*r.rows+j] = r.mirror * v
	}
	r.next.i++
	if r.next.i == r.rows {
		r.startColumn(j + 1)
	}
}
