package files_test

import (
	"bytes"
	"image"
	"image/color"
	"image/gif"
	"strings"
	"testing"

	"github.com/magma-opt/magma/problems/files"
)

var turned = files.Options{SamplesInColumns: true}

// TestTablesThatCouldBeMisread has what would pass for other data than it is.
func TestTablesThatCouldBeMisread(t *testing.T) {
	square, ab := grid{{1, 2}, {3, 4}}, []string{"a", "b"}
	run(t, []example{
		{name: "total", content: "who,a,b\nu,1,2\nv,3,4\nTotal,4,6\n", opts: drop("who"), says: `line 4|"Total"|remove it`},
		{name: "rounded total of one column", content: ",a,b\nu,10.1,2\nv,30.3,4\nGrand total:,40.5,3\n", says: "Grand total"},
		{name: "means", content: ",a,b\nu,1,2\nv,3,4\nmean,2,3\n", says: `"mean"`},
		{name: "a firm called Total", content: ",a,b\nBP,1,2\nEni,3,4\nTotal,9,9\n", want: grid{{1, 2}, {3, 4}, {9, 9}}, names: ab},
		{name: "one sum by chance", content: "k,a,b,c\nu,1,2,3\nv,3,4,5\nTotal,4,1,1\n", opts: drop("k"), want: grid{{1, 2, 3}, {3, 4, 5}, {4, 1, 1}}, names: []string{"a", "b", "c"}},
		{name: "sums with no name", content: "1,2\n3,4\n4,6\n", want: grid{{1, 2}, {3, 4}, {4, 6}}, says: "sums"},

		{name: "pandas over whole numbers", content: "0,1\n5,7\n", want: grid{{0, 1}, {5, 7}}, says: "pandas|--header"},
		{name: "pandas over a Series", content: "0\n1.5\n", want: grid{{0}, {1.5}}, says: "pandas|--header"},
		{name: "R without a header", content: "\"1\" 1 2\n\"2\" 3 4\n", want: square, names: []string{"column 2", "column 3"}, says: "row names"},
		{name: "the same without quotes", content: "1 5\n2 7\n", want: grid{{1, 5}, {2, 7}}, says: "counts the rows"},
		{name: "unnamed fractions", content: ",a\n0.5,1\n0.7,2\n", says: "--drop 1"},
		{name: "empty row", content: "a,b\n1,2\n,\n3,4\n", want: square, names: ab, says: "empty rows|line 3"},

		{name: "bars in cells", content: "a,b,tags\n1,2,3|7\n3,4,5|6\n", opts: drop("tags"), want: square, names: ab},
		{name: "bars that leave numbers", content: "a,tags\n1,3|7\n3,5|6\n", opts: drop("tags"), want: grid{{1}, {3}}, names: ab[:1]},
		{name: "backslash before a doubled quote", content: `a,t,b` + "\n" + `1,"a \""b\"" c, d",2` + "\n3,e,4\n", opts: drop("t"), want: square, names: ab},
		{name: "quotes in names", content: `"a \""x\"" c, d","say \"b\" c, d"` + "\n1,2\n3,4\n", want: square, names: []string{`a \"x\" c, d`, `say "b" c, d`}},
		{name: "Booleans", content: "a,b\nTrue,FALSE\nFalse,TRUE\n", want: grid{{1, 0}, {0, 1}}, names: ab, says: "1 and 0"},
		{name: "Booleans as names", content: "true,FALSE\n1,0\n0,1\n", want: grid{{1, 0}, {0, 1}}, names: []string{"true", "FALSE"}},
		{name: "a Boolean among numbers", content: "a,b\n1,2\n3,TRUE\n5,6\n", says: `"b"|True or False`},

		{name: "on its side", content: "gene,s1,s2,s3\na,1,3,5\nb,2,4,7\n", says: "--transpose"},
		{name: "transposed", content: "gene,s1,s2\na,1,3\nb,2,4\n", opts: turned, want: square, names: ab},
		{name: "transposed from R", content: "\"s1\" \"s2\"\n\"a\" 1 3\n\"b\" 2 4\n", opts: turned, want: square, names: ab},
		{name: "transposed numbers", content: "1;3\n2,0;4\n", opts: turned, want: square},
		{name: "transposed and ragged", content: "1,3\n2\n4,5\n", opts: turned, says: "line 2 has 1 cell"},
		{name: "transposed array", content: npyFloats("(2, 3)", 1, 2, 3, 4, 5, 6), opts: turned, want: grid{{1, 4}, {2, 5}, {3, 6}}},
		{name: "transposed sparse", content: "0 1:1 2:3\n0 1:2 2:4\n", opts: turned, want: square},
	})
}

func TestResponseOfAnOddTable(t *testing.T) {
	_, err := files.ReadRegression(t.Context(), file(t, "a,y\n1,2\n3,NA\n"), "y", files.Options{})
	refused(t, err, "line 3", "missing", "fill it in")

	path := file(t, ",s1,s2\na,1,3\np,5,6\n")
	_, err = files.ReadRegression(t.Context(), path, "p", files.Options{})
	refused(t, err, "--transpose")
	r := must(files.ReadRegression(t.Context(), path, "p", turned))
	same(t, gridOf(r.A), grid{{1}, {3}})
	same(t, r.B, []float64{5, 6})
}

func TestArraysThatCouldBeMisread(t *testing.T) {
	long := func(halves ...uint64) string { return npyFile("'<f16'", "False", "(2,)", raw(little, halves...)) }
	run(t, []example{
		{name: "coords", want: grid{{0, 0, 5}, {7, 0, 0}}, content: npzFile(
			"format", npyFile("'|S3'", "False", "()", "coo"), "shape", npyInts(2, 3), "data", npyFloats("(2,)", 5, 7),
			"coords", npyFile("'<i4'", "False", "(2, 2)", raw[int32](little, 0, 1, 2, 0)))},
		{name: "long doubles of arm64", content: long(0, 0x3fff<<48, 0, 0x4000<<48), says: "arm64|astype"},
		{name: "those of x86, with rubbish for padding", content: long(1<<63, 0x3fff, 0, 0x3fff<<48), want: grid{{1}, {0}}},
	})
}

func TestImagesThatCouldBeMisread(t *testing.T) {
	img := image.NewPaletted(image.Rect(0, 0, 2, 1), color.Palette{color.Gray{9}, color.Transparent})
	img.Pix[1] = 1
	var b bytes.Buffer
	check(gif.Encode(&b, img, nil))
	transparentWhite := strings.Replace(b.String(), "\x09\x09\x09\x00\x00\x00", "\x09\x09\x09\xff\xff\xff", 1)

	// Each entry is a tag and one short: width, height, bits, black is 0, offset, orientation, rows, bytes.
	var directory string
	for _, e := range [][2]uint16{{256, 3}, {257, 2}, {258, 8}, {262, 1}, {273, 8}, {274, 6}, {278, 2}, {279, 6}} {
		directory += raw(little, e[0], 3, 1, 0, e[1], 0)
	}
	onItsSide := "II*\x00" + raw[uint32](little, 14) + "\x01\x02\x03\x04\x05\x06" + raw[uint16](little, 8) + directory + "\x00\x00\x00\x00"
	run(t, []example{
		{name: "transparent GIF", content: transparentWhite, want: grid{{9, 255}}},
		{name: "turned TIFF", content: onItsSide, want: grid{{4, 1}, {5, 2}, {6, 3}}},
	})
}

func TestExclude(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"a/1", "a/2", "b/1", "b/2"} {
		put(dir, name+".pgm", "P2 1 1 255 7")
	}
	put(dir, "a/dark.pgm", "P2 2 1 255 7 7")
	read := func(opts files.Options) (*files.Gallery, error) {
		return files.ReadGallery(t.Context(), dir, opts, nil)
	}

	_, err := read(files.Options{})
	refused(t, err, "--exclude '*dark.pgm'")
	mentions(t, strings.Join(must(read(files.Options{Resize: "1x1"})).Notes, ""), "a/dark.pgm", "--exclude")
	same(t, must(read(files.Options{ExcludeImages: []string{"*dark*", "b/"}})).Names, []string{"a/1.pgm", "a/2.pgm"})
	_, err = read(files.Options{ExcludeImages: []string{"dark"}})
	refused(t, err, "matches no file")
	_, err = read(files.Options{ExcludeImages: []string{"["}})
	refused(t, err, "not a pattern")
}
