package display

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"
)

// narrowest is the least width to which a column is squeezed. It has room for any
// number, such as -1.23456789e-100, and for any status.
const narrowest = 16

// Print writes the table within the screen, each line after indent, and loses nothing.
// Cells of the widest columns run on to further lines. If that is not enough, the columns
// that do not fit follow as another table, after a copy of the first.
func (t Table) Print(w io.Writer, indent string) {
	room := Screen - len(indent)
	for k, part := range t.split(room) {
		if k > 0 {
			fmt.Fprintln(w)
		}
		widths := squeezed(part.widths(), room)
		for _, row := range part.lines() {
			part.printRow(w, indent, row, widths)
		}
	}
}

func (t Table) printRow(w io.Writer, indent string, row []string, widths []int) {
	cells := make([][]string, len(row))
	height := 0
	for i, cell := range row {
		cells[i] = wrap(Plain(cell), widths[i])
		height = max(height, len(cells[i]))
	}
	for k := range height {
		line := make([]string, len(row))
		for i, cell := range cells {
			if k < len(cell) {
				line[i] = cell[k]
			}
			if t.Align[i] == 'r' {
				line[i] = runewidth.FillLeft(line[i], widths[i])
			} else {
				line[i] = runewidth.FillRight(line[i], widths[i])
			}
		}
		fmt.Fprintln(w, strings.TrimRight(indent+strings.Join(line, gutter), " "))
	}
}

// span returns the width of a line whose columns have the given widths.
func span(widths []int) int {
	total := -len(gutter)
	for _, width := range widths {
		total += width + len(gutter)
	}
	return total
}

// squeezed narrows the widest columns until all fit the room, or none can give more.
func squeezed(widths []int, room int) []int {
	widths = slices.Clone(widths)
	for span(widths) > room && slices.Max(widths) > narrowest {
		widest := slices.Index(widths, slices.Max(widths))
		widths[widest]--
	}
	return widths
}

// split returns t as tables that can each be squeezed into the room.
func (t Table) split(room int) (parts []Table) {
	least := squeezed(t.widths(), 0)
	columns := []int{0}
	used := least[0]
	for i := 1; i < len(least); i++ {
		if used+len(gutter)+least[i] > room {
			parts = append(parts, t.only(columns))
			columns = []int{0}
			used = least[0]
		}
		columns = append(columns, i)
		used += len(gutter) + least[i]
	}
	return append(parts, t.only(columns))
}

// only returns a table of the given columns, which ascend.
func (t Table) only(columns []int) (part Table) {
	pick := func(row []string) (cells []string) {
		for _, i := range columns {
			if i < len(row) {
				cells = append(cells, row[i])
			}
		}
		return cells
	}
	for _, i := range columns {
		part.Align += t.Align[i : i+1]
	}
	part.Header = pick(t.Header)
	for _, row := range t.Rows {
		part.Add(pick(row)...)
	}
	return part
}
