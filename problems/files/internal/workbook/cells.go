package workbook

import (
	"bytes"
	"context"
	"regexp"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/magma-opt/magma/problems/files/internal/limit"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

// stored asks for a cell's full value, not the rounded one that its format shows.
var stored = excelize.Options{RawCellValue: true}

// The numbers of built-in formats, from ECMA-376, part 1, section 18.8.30.
const (
	generalFormat  = 0
	dateTimeFormat = 22
)

func isDateFormat(id int) bool {
	return 14 <= id && id <= 22 || 27 <= id && id <= 36 || 45 <= id && id <= 47 || 50 <= id && id <= 58
}

// literal matches the parts of a custom format that stand for no value.
var literal = regexp.MustCompile(`(?i)"[^"]*"|\[[^\]]*\]|[\\_*].|general`)

// showOnlyDates gives all dates and times one format and takes every other
// away, and reports whether there are any. A date is stored as a plain number,
// and only its format keeps it from being read as one.
func (b book) showOnlyDates() (found bool) {
	if b.Styles == nil || b.Styles.CellXfs == nil {
		return false
	}
	custom := map[int]string{}
	if b.Styles.NumFmts != nil {
		for _, format := range b.Styles.NumFmts.NumFmt {
			custom[format.NumFmtID] = format.FormatCode
		}
		b.Styles.NumFmts = nil
	}
	for k, style := range b.Styles.CellXfs.Xf {
		if style.NumFmtID == nil {
			continue
		}
		isDate := isDateFormat(*style.NumFmtID)
		if code, ok := custom[*style.NumFmtID]; ok {
			isDate = strings.ContainsAny(literal.ReplaceAllString(code, ""), "ymdhsYMDHS")
		}
		id := generalFormat
		if isDate {
			id, found = dateTimeFormat, true
		}
		b.Styles.CellXfs.Xf[k].NumFmtID = &id
	}
	return found
}

// eachRow visits the rows in order, the empty ones too.
func (b book) eachRow(title string, visit func(cells []string) error) error {
	values, err := b.Rows(title)
	if err != nil {
		return damaged(err)
	}
	shown, err := b.Rows(title)
	if err != nil {
		return damaged(err)
	}
	for values.Next() {
		cells, err := values.Columns(stored)
		if err == nil && b.hasDates && shown.Next() {
			err = spellDates(cells, shown)
		}
		if err != nil {
			return damaged(err)
		}
		if err := visit(cells); err != nil {
			return err
		}
	}
	if err := values.Error(); err != nil {
		return damaged(err)
	}
	return nil
}

// spellDates replaces the cells that are dates with their text.
func spellDates(cells []string, shown *excelize.Rows) error {
	texts, err := shown.Columns()
	for j := range min(len(cells), len(texts)) {
		if texts[j] != cells[j] && strings.Contains(texts[j], ":") {
			cells[j] = strings.TrimSuffix(texts[j], " 00:00")
		}
	}
	return err
}

var oneLine = strings.NewReplacer("\r\n", " ", "\n", " ", "\r", " ")

// csv pads the rows to one width, as a sheet leaves out the empty cells at their ends.
func (b book) csv(ctx context.Context, title string) ([]byte, error) {
	var lines [][]byte
	var widths []int
	width, filled, size := 0, 0, int64(0)
	err := b.eachRow(title, func(cells []string) error {
		line := join(cells)
		lines, widths = append(lines, line), append(widths, len(cells))
		if len(cells) == 0 {
			return nil
		}
		// One shared string may stand in every cell, and one far cell widens every row.
		width, filled, size = max(width, len(cells)), filled+1, size+int64(len(line))
		padded := size + int64(filled)*int64(width)
		if err := limit.Swell(b.packed, padded); err != nil {
			return err
		}
		if filled%rowsPerCheck == 0 {
			if err := limit.Fit(2*float64(padded), "the sheet"); err != nil {
				return err
			}
		}
		return context.Cause(ctx)
	})
	if err != nil {
		return nil, err
	}
	var csv []byte
	for i, line := range lines {
		if widths[i] > 0 {
			csv = append(csv, line...)
			csv = append(csv, bytes.Repeat([]byte(","), width-widths[i])...)
		}
		csv = append(csv, '\n')
	}
	return csv, nil
}

// rowsPerCheck is how many rows are read between two looks at the memory.
const rowsPerCheck = 1 << 10

// join puts all but numbers in quotes.
func join(cells []string) (line []byte) {
	for j, cell := range cells {
		if j > 0 {
			line = append(line, ',')
		}
		if _, n := text.Scan([]byte(cell), '.'); n == len(cell) {
			line = append(line, cell...)
		} else {
			line = text.AppendQuoted(line, []byte(oneLine.Replace(cell)))
		}
	}
	return line
}
