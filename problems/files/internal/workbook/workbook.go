package workbook

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/magma-opt/magma/problems/files/internal/limit"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

// Is reports whether a zip archive is an .xlsx or .xlsm workbook.
func Is(r io.ReaderAt, size int64) bool {
	z, err := zip.NewReader(r, size)
	return err == nil && slices.ContainsFunc(z.File, func(f *zip.File) bool { return f.Name == "xl/workbook.xml" })
}

// Sheet is one sheet as CSV with decimal points.
type Sheet struct {
	CSV []byte
	// Column is what is left of the name that was asked for.
	Column string
	// Note says which sheet was taken, if there was a choice.
	Note string
}

// Read reads the sheet that name picks. That is SHEET or SHEET:COLUMN, or else
// empty or COLUMN for the first visible sheet that holds anything.
func Read(ctx context.Context, r io.ReaderAt, size int64, name string) (sheet *Sheet, err error) {
	defer func() {
		// The library indexes by what the file says.
		if cause := recover(); cause != nil {
			sheet, err = nil, damaged(fmt.Errorf("%v", cause))
		}
	}()
	unpacked, err := verify(r, size)
	if err != nil {
		return nil, err
	}
	// With a limit that no part reaches, nothing is unpacked to temporary files.
	options := excelize.Options{UnzipSizeLimit: unpacked + 1, UnzipXMLSizeLimit: unpacked + 1, ShortDatePattern: "yyyy-mm-dd"}
	file, err := excelize.OpenReader(io.NewSectionReader(r, 0, size), options)
	if err != nil {
		return nil, damaged(err)
	}
	defer file.Close() //nolint:errcheck // only read
	b := book{File: file, packed: size}
	b.hasDates = b.showOnlyDates()

	sheet = &Sheet{}
	title, err := b.pick(name, sheet)
	if err != nil {
		return nil, err
	}
	sheet.CSV, err = b.csv(ctx, title)
	return sheet, err
}

func damaged(err error) error { return fmt.Errorf("the workbook is damaged: %w", err) }

// heldPerByte is the memory that a byte of XML takes: itself, and what is parsed from it.
const heldPerByte = 4

// verify returns the unpacked size, having checked it against the limits, and
// the parts against their checksums. The library would read a damaged part in silence.
func verify(r io.ReaderAt, size int64) (unpacked int64, err error) {
	z, err := zip.NewReader(r, size)
	if err != nil {
		return 0, damaged(err)
	}
	for _, part := range z.File {
		if err := limit.Unpacked(size, int64(part.UncompressedSize64)); err != nil {
			return 0, err
		}
		unpacked += int64(part.UncompressedSize64)
	}
	if err := limit.Swell(size, unpacked); err != nil {
		return 0, err
	}
	if err := limit.Fit(heldPerByte*float64(unpacked), "the workbook"); err != nil {
		return 0, err
	}
	for _, part := range z.File {
		content, err := part.Open()
		if err == nil {
			_, err = io.Copy(io.Discard, content)
		}
		if err != nil {
			return 0, damaged(err)
		}
	}
	return unpacked, nil
}

type book struct {
	*excelize.File
	packed   int64
	hasDates bool
}

// pick returns the title of the sheet, and fills in the column and the note.
func (b book) pick(name string, sheet *Sheet) (string, error) {
	wanted, column, _ := strings.Cut(name, ":") // No title has a colon.
	titles := b.GetSheetList()
	if k := slices.IndexFunc(titles, func(t string) bool { return strings.EqualFold(t, wanted) }); k >= 0 {
		sheet.Column = column
		return titles[k], nil
	}
	filled := slices.DeleteFunc(slices.Clone(titles), func(t string) bool { return !b.shows(t) })
	switch {
	case len(filled) == 0 && name == "":
		return "", errors.New("no visible sheet of the workbook holds anything")
	case len(filled) != 1 && name != "":
		return "", fmt.Errorf("no sheet is named %q; the sheets are %s", wanted, quoted(titles))
	case len(filled) > 1:
		sheet.Note = fmt.Sprintf("read the sheet %q (pick another with FILE:SHEET: %s)", filled[0], quoted(filled[1:]))
	case name != "" && !b.mayHaveColumn(filled[0], name):
		return "", fmt.Errorf("no sheet or column is named %q; the sheets are %s", name, quoted(titles))
	}
	sheet.Column = name
	return filled[0], nil
}

func quoted(titles []string) string {
	const most = 12
	list := make([]string, len(titles))
	for k, title := range titles {
		list[k] = fmt.Sprintf("%q", title)
	}
	return text.List(list, most)
}

// shows reports whether a sheet is visible and not empty.
func (b book) shows(title string) bool {
	visible, err := b.GetSheetVisible(title)
	return err == nil && visible && b.hasCell(title, func(cell string) bool { return cell != "" })
}

// mayHaveColumn reports whether name is a number, or stands in the sheet.
func (b book) mayHaveColumn(title, name string) bool {
	_, digits := text.ScanIndex([]byte(name))
	return digits == len(name) || b.hasCell(title, func(cell string) bool { return strings.EqualFold(strings.TrimSpace(cell), name) })
}

func (b book) hasCell(title string, match func(cell string) bool) bool {
	rows, err := b.Rows(title)
	for err == nil && rows.Next() {
		var cells []string
		cells, err = rows.Columns(stored)
		if slices.ContainsFunc(cells, match) {
			return true
		}
	}
	return false
}
