package files_test

import (
	"bytes"
	"io"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
	"github.com/ulikunitz/xz"
	"github.com/xuri/excelize/v2"

	"github.com/magma-opt/magma/problems/files"
)

// workbookFile has an empty sheet, one of numbers under a title, and one with text.
func workbookFile() string {
	f := excelize.NewFile()
	must(f.NewSheet("Trial 1"))
	check(f.SetCellStr("Trial 1", "A1", "Results"))
	check(f.SetSheetRow("Trial 1", "B3", &[]string{"a", "b"}))
	check(f.SetSheetRow("Trial 1", "B4", &[]float64{1.234, 0.123456789012345}))
	check(f.SetSheetRow("Trial 1", "B5", &[]float64{3, 4}))
	check(f.SetCellStyle("Trial 1", "B4", "C5", must(f.NewStyle(&excelize.Style{CustomNumFmt: new(`0.0 "days"`)}))))
	must(f.NewSheet("Log"))
	check(f.SetSheetRow("Log", "A1", &[]string{"tag", "day", "ok", "y"}))
	check(f.SetSheetCol("Log", "A2", &[]string{"#1, \"x\"", "b"}))
	check(f.SetSheetCol("Log", "B2", &[]time.Time{time.Date(2020, 1, 2, 0, 0, 0, 0, time.UTC), time.Date(2020, 1, 3, 0, 0, 0, 0, time.UTC)}))
	check(f.SetSheetCol("Log", "C2", &[]bool{true, false}))
	check(f.SetCellInt("Log", "D2", 7))
	return must(f.WriteToBuffer()).String()
}

func parquetFile() string {
	type row struct {
		A     float64  `parquet:"a"`
		Price int64    `parquet:"price,decimal(2:10)"`
		OK    bool     `parquet:"ok"`
		Town  string   `parquet:"town,dict"`
		Gap   *float32 `parquet:"gap,optional"`
		List  []int32  `parquet:"list,list"`
		Index int64    `parquet:"__index_level_0__"`
	}
	var b bytes.Buffer
	rows := []row{{1.0 / 3, -1999, true, "York", new(float32(0.5)), nil, 4}, {2, 5, false, "Bath", nil, []int32{1}, 9}}
	check(parquet.Write(&b, rows, parquet.Compression(&parquet.Snappy), parquet.MaxRowsPerRowGroup(1)))
	return b.String()
}

func binaryTables() []example {
	book, table := workbookFile(), parquetFile()
	numbers, ab := grid{{1.234, 0.123456789012345}, {3, 4}}, []string{"a", "b"}
	return []example{
		{name: "first sheet", content: book, want: numbers, names: ab, says: `"Trial 1"|FILE:SHEET|Results`},
		{name: "named sheet", content: book, member: "trial 1", opts: files.Options{Decimal: "comma"}, want: numbers, names: ab},
		{name: "column of a sheet", content: book, member: "Trial 1:a", want: grid{{1.234}, {3}}, names: ab[:1]},
		{name: "unknown sheet", content: book, member: "Trial 2", says: `"Trial 2"|"Log"`},
		{name: "dates are no numbers", content: book, member: "Log", opts: drop("tag", "y"), says: `line 2|"2020-01-02"|--drop day`},
		{name: "cut workbook", content: book[:len(book)/2], says: "damaged"},

		{name: "Parquet", content: table, opts: drop("town", "gap", "list"), want: grid{{1.0 / 3, -19.99, 1}, {2, 0.05, 0}}, names: []string{"a", "price", "ok"}, says: "row names"},
		{name: "its column", content: table, member: "price", want: grid{{-19.99}, {0.05}}, names: []string{"price"}},
		{name: "its text", content: table, says: `"town"|row 1|"York"|--drop town`},
		{name: "its gap", content: table, opts: drop("town"), says: `"gap"|row 2|missing`},
		{name: "its list", content: table, opts: drop("town", "gap"), says: `lists|--drop list`},
		{name: "cut Parquet", content: table[:len(table)/2], says: "damaged"},
	}
}

func TestBinaryTables(t *testing.T) { run(t, binaryTables()) }

func FuzzBinaryTable(f *testing.F) { fuzz(f, binaryTables(), nil) }

func TestBinaryTablesWithTextAndGaps(t *testing.T) {
	sheet := must(files.ReadTable(t.Context(), file(t, workbookFile())+":Log", files.Roles{}, files.Options{}))
	same(t, sheet.Words, map[int][]string{0: {`#1, "x"`, "b"}, 1: {"2020-01-02", "2020-01-03"}})
	same(t, gridOf(sheet.A), grid{{0, 0, 1}, {1, 1, 0}})
	same(t, math.IsNaN(sheet.Response.Values[1]), true)
	same(t, sheet.Place(1), "line 3")

	path := file(t, parquetFile())
	table := must(files.ReadTable(t.Context(), path, files.Roles{Target: "gap", Aside: []string{"ok"}}, drop("list", "a")))
	same(t, table.Words, map[int][]string{1: {"Bath", "York"}})
	same(t, gridOf(table.A), grid{{-19.99, 1}, {0.05, 0}})
	same(t, table.Aside, []files.Column{{Name: "ok", Values: []float64{1, 0}}})
	same(t, math.IsNaN(table.Response.Values[1]), true)
	same(t, must(files.ReadLabels(t.Context(), path+":town", 2, files.Options{})), []string{"York", "Bath"})
}

func TestWorkbookBomb(t *testing.T) {
	f := excelize.NewFile()
	check(f.SetCellInt("Sheet1", "XFD1", 1))
	check(f.SetSheetCol("Sheet1", "A1", new(make([]int, 70000))))
	_, err := files.ReadMatrix(t.Context(), file(t, must(f.WriteToBuffer()).String()), files.Options{})
	if err == nil || !strings.Contains(err.Error(), "swell") && !strings.Contains(err.Error(), "memory") {
		t.Errorf("got %v", err)
	}
}

func TestXZAndZstd(t *testing.T) {
	for name, newWriter := range map[string]func(io.Writer) io.WriteCloser{
		"xz":   func(w io.Writer) io.WriteCloser { return must(xz.NewWriter(w)) },
		"zstd": func(w io.Writer) io.WriteCloser { return must(zstd.NewWriter(w)) },
	} {
		t.Run(name, func(t *testing.T) {
			packed := pack(newWriter, "1,2\n3,4\n")
			run(t, []example{
				{name: "whole", content: packed, want: grid{{1, 2}, {3, 4}}},
				{name: "joined", content: packed + packed, want: grid{{1, 2}, {3, 4}, {1, 2}, {3, 4}}},
				{name: "bomb", content: strings.Repeat(pack(newWriter, strings.Repeat("0,0\n", 1<<20)), 300), says: "swell"},
			})
			for n := 8; n < len(packed); n++ {
				_, err := files.ReadMatrix(t.Context(), file(t, packed[:n]), files.Options{})
				refused(t, err, "cut short")
			}
		})
	}
}
