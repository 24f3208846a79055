package parquet

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/magma-opt/magma/problems/files/internal/limit"
	"github.com/magma-opt/magma/problems/files/internal/table"
)

// Magic starts a Parquet file: its name, and the first byte of a page's header.
const Magic = "PAR1\x15"

// Columns returns the columns, not yet read, and the number of rows.
func Columns(r io.ReaderAt, size int64) (columns []table.Typed, rows int, err error) {
	defer survive(&err)
	file, err := parquet.OpenFile(r, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, 0, damaged(err)
	}
	rows = int(file.NumRows())
	for _, c := range file.Root().Columns() {
		columns = append(columns, typed(c))
	}
	if rows == 0 || len(columns) == 0 {
		return nil, 0, errors.New("the table is empty")
	}
	if err := limit.Shape(rows, len(columns)); err != nil {
		return nil, 0, err
	}
	// A column of one value packs to almost nothing, so each cell counts as a byte at least.
	unpacked, largest := int64(0), int64(0)
	for _, group := range file.Metadata().RowGroups {
		for _, chunk := range group.Columns {
			unpacked += min(max(chunk.MetaData.TotalUncompressedSize, 0), math.MaxInt32)
			largest = max(largest, chunk.MetaData.TotalUncompressedSize)
		}
	}
	if err := limit.Swell(size, max(unpacked, int64(rows)*int64(len(columns)))); err != nil {
		return nil, 0, err
	}
	return columns, rows, limit.Fit(float64(largest), "a column of the file")
}

func damaged(err error) error {
	return fmt.Errorf("the Parquet file is cut short or damaged: %s", strings.Join(strings.Fields(err.Error()), " "))
}

// survive turns a panic of the library, which indexes by what the file says, into an error.
func survive(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(fmt.Errorf("%v", cause))
	}
}

func typed(c *parquet.Column) table.Typed {
	number, word := decoders(c)
	scan := func(visit func(float64, string) error) error {
		if number == nil && word == nil {
			return errors.New("it holds neither numbers nor text, but lists, records or the like")
		}
		return eachValue(c, func(v parquet.Value) error {
			switch {
			case v.IsNull():
				return visit(math.NaN(), "")
			case word != nil:
				return visit(0, word(v))
			}
			return visit(number(v), "")
		})
	}
	return table.Typed{Name: c.Name(), IsText: word != nil, Scan: scan}
}

// batch is how many values are decoded at once.
const batch = 1024

func eachValue(c *parquet.Column, visit func(parquet.Value) error) (err error) {
	defer survive(&err)
	pages := c.Pages()
	defer pages.Close() //nolint:errcheck // only read
	buffer := make([]parquet.Value, batch)
	for {
		page, err := pages.ReadPage()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return damaged(err)
		}
		err = eachOfPage(page.Values(), buffer, visit)
		parquet.Release(page)
		if err != nil {
			return err
		}
	}
}

func eachOfPage(values parquet.ValueReader, buffer []parquet.Value, visit func(parquet.Value) error) error {
	for {
		n, err := values.ReadValues(buffer)
		for _, v := range buffer[:n] {
			if err := visit(v); err != nil {
				return err
			}
		}
		if errors.Is(err, io.EOF) || err == nil && n == 0 {
			return nil
		} else if err != nil {
			return damaged(err)
		}
	}
}
