package features_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/magma-opt/magma/problems/features"
	"github.com/magma-opt/magma/problems/files"
)

type grid = [][]float64

func file(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "table")
	succeeded(t, os.WriteFile(path, []byte(content), 0o644))
	return path
}

func succeeded(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func same[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func refused(t *testing.T, err error, says string) {
	t.Helper()
	for part := range strings.SplitSeq(says, "|") {
		if !strings.Contains(fmt.Sprint(err), part) {
			t.Errorf("the error %v does not mention %q", err, part)
		}
	}
}

func gridOf(set *features.Set) grid {
	rows, cols := set.A.Dims()
	g := make(grid, rows)
	for i := range g {
		for j := range cols {
			g[i] = append(g[i], set.A.At(i, j))
		}
	}
	return g
}

func learn(t *testing.T, path string, roles files.Roles, missing features.Missing) (*features.Set, *features.Encoding, error) {
	table, err := files.ReadTable(t.Context(), path, roles, files.Options{})
	if err != nil {
		return nil, nil, err
	}
	return features.Learn(table, missing)
}

// stored returns the encoding of a table, as it comes back from a model file.
func stored(t *testing.T, content string, roles files.Roles, missing features.Missing) *features.Encoding {
	_, learned, err := learn(t, file(t, content), roles, missing)
	succeeded(t, err)
	text, err := json.Marshal(learned)
	succeeded(t, err)
	var e features.Encoding
	succeeded(t, json.Unmarshal(text, &e))
	return &e
}

const (
	towns = "town,size,old,y\nYork,1,True,5\nBath,2,False,6\nLeeds,3,True,7\nBath,6,False,8\n"
	gaps  = "town,size,w,y\nYork,1,1,5\nBath,NA,2,6\n,3,3,7\nBath,5,4,8\nHull,100,5,\nBath,7,6,9\n"
)

func TestLearn(t *testing.T) {
	for name, c := range map[string]struct {
		content string
		roles   files.Roles
		missing features.Missing
		names   []string
		a       grid
		b       []float64
	}{
		"text and Booleans": {content: towns, names: []string{"town=Leeds", "town=York", "size", "old"},
			a: grid{{0, 1, 1, 1}, {0, 0, 2, 0}, {1, 0, 3, 1}, {0, 0, 6, 0}}, b: []float64{5, 6, 7, 8}},
		"drop": {content: gaps, missing: features.Drop, roles: files.Roles{Aside: []string{"w"}}, names: []string{"town=York", "size"},
			a: grid{{1, 1}, {0, 5}, {0, 7}}, b: []float64{5, 8, 9}},
		"mean": {content: gaps, missing: features.Mean, roles: files.Roles{Aside: []string{"w"}}, names: []string{"town=York", "size"},
			a: grid{{1, 1}, {0, 4}, {0.25, 3}, {0, 5}, {0, 7}}, b: []float64{5, 6, 7, 8, 9}},
		"only text": {content: "Survey\ncap;y\nflat;yes\nNone;no\nflat;no\n", names: []string{"cap=flat"},
			a: grid{{1}, {0}, {1}}, b: []float64{1, 0, 0}},
		"declared": {content: "y,cyl\n1,4\n2,6.0\n3,6\n", roles: files.Roles{Text: []string{"cyl"}}, names: []string{"cyl=6"},
			a: grid{{0}, {1}, {1}}, b: []float64{1, 2, 3}},
		"declared identifiers": {content: "y,who\n1,a\n2,b\n3,c\n", roles: files.Roles{Text: []string{"who"}}, names: []string{"who=b", "who=c"},
			a: grid{{0, 0}, {1, 0}, {0, 1}}, b: []float64{1, 2, 3}},
		"no header": {content: "1,a,2\n2,b,3\n3,a,4\n", names: []string{"column 2=b", "column 3"},
			a: grid{{0, 2}, {1, 3}, {0, 4}}, b: []float64{1, 2, 3}},
	} {
		t.Run(name, func(t *testing.T) {
			set, e, err := learn(t, file(t, c.content), c.roles, c.missing)
			succeeded(t, err)
			same(t, set.Names, c.names)
			same(t, gridOf(set), c.a)
			same(t, set.B, c.b)
			same(t, e.Width(), len(c.names))
		})
	}
}

func TestColumnsAsideFollowTheRows(t *testing.T) {
	set, _, err := learn(t, file(t, gaps), files.Roles{Aside: []string{"w"}}, features.Drop)
	succeeded(t, err)
	same(t, set.Aside, []files.Column{{Name: "w", Values: []float64{1, 4, 6}}})
	same(t, set.Rows, []int{0, 3, 5})
	same(t, set.TableRows, 6)
}

func TestTwoSpellingsAreNoted(t *testing.T) {
	for _, twin := range []string{"YORK", "York.", "Ｙｏｒｋ"} {
		set, _, err := learn(t, file(t, towns+twin+",2,True,1\n"), files.Roles{}, "")
		succeeded(t, err)
		same(t, strings.Contains(strings.Join(set.Notes, ""), "two ways"), true)
	}
}

func TestLearnRefuses(t *testing.T) {
	for content, says := range map[string]string{
		gaps:                                  `line 6|"y"|missing|--missing drop`,
		"y,a\n1,2\n\n2,NA\n3,4\n":             `line 4|"a"|missing`,
		"y,who\n1,a\n2,b\n3,c\n":              `"who"|identifiers|--drop`,
		"y,a\n1,2\n2,3O\n3,4\n":               `line 3|"3O"|--categorical a`,
		"y,a\n1,2\n2,2\n3,oops\n":             `line 4|"oops"`,
		"y,a\n1,2\n2,Inf\n3,4\n":              `line 3|"Inf"`,
		"y,a\n1,5%\n2,5%\n3,7%\n":             `line 2|"5%"`,
		"y,a\nu,1\nv,2\nw,3\n":                `"y"|two values|has 3`,
		"y,a,a\n1,2,3\n":                      `two columns|"a"`,
		"y,a\n1,u\n2,u\n":                     "no column is left",
		"p,x\ne,x\np,b\n":                     "--header",
		"y,k,a\n1,u,2\n2,u,3\n3,Total,5\n":    `"Total"|sums`,
		"y,a\n1,TRUE\n2,7\n3,FALSE\n4,TRUE\n": `"a"|line 3`,
	} {
		_, _, err := learn(t, file(t, content), files.Roles{}, "")
		refused(t, err, says)
	}
}

func TestNumbersAreNotCopied(t *testing.T) {
	for _, content := range []string{"y,a,b\n1,2,3\n4,5,6\n", "1 1:2 9:3\n4 2:5\n"} {
		table, err := files.ReadTable(t.Context(), file(t, content), files.Roles{}, files.Options{})
		succeeded(t, err)
		set, _, err := features.Learn(table, features.Mean)
		succeeded(t, err)
		same(t, set.A == table.A, true)
	}
}

func TestRead(t *testing.T) {
	const bare, sparse = "5,1,2\n6,3,4\n", "1 0:1 2:2\n2 1:1\n"
	for _, c := range []struct {
		first, second string
		missing       features.Missing
		want          grid
		says          string
	}{
		{first: towns, second: "note,OLD,size,town\nx y,FALSE,9,York\n", want: grid{{0, 1, 9, 0}}},
		{first: towns, second: "Leeds,4,True\n", want: grid{{1, 0, 4, 1}}},
		{first: gaps, missing: features.Mean, second: "size,town,w\n,NA,1\n2,York,1\n", want: grid{{0.25, 4, 1}, {1, 2, 1}}},
		{first: gaps, missing: features.Drop, second: "size,town,w\n,Hull,1\n2,York,1\n", want: grid{{1, 2, 1}}},
		{first: "y,k\n1,None\n2,a\n3,a\n", second: "k\nNone\nNone\n", want: grid{{0}, {0}}},
		{first: "y,900,902\n1,2,3\n", second: "902,900\n7,8\n", want: grid{{8, 7}}},
		{first: bare, second: "7,8\n", want: grid{{7, 8}}},
		{first: bare, second: "9,7,8\n", want: grid{{7, 8}}},
		{first: sparse, second: "0 1:7\n", want: grid{{0, 7, 0}}},
		{first: sparse, second: "0 1:7 8:1\n", want: grid{{0, 7, 0}}},

		{first: towns, second: "town,old\nYork,True\n", says: `lacks|"size"`},
		{first: towns, second: "town,size,old\nYork,1,True\nHull,1,True\n", says: `line 3|"town"|"Hull"`},
		{first: towns, second: "town,size,old\nYork,big,True\n", says: `line 2|"size"|"big"`},
		{first: towns, second: "town,size,old\nYork,,True\n", says: `line 2|"size"|missing`},
		{first: bare, second: "1,2,3,4\n", says: "4 columns|needs 2"},
	} {
		t.Run(c.second, func(t *testing.T) {
			roles := files.Roles{}
			if strings.HasPrefix(c.first, "y,") {
				roles.Target = "y"
			}
			set, err := stored(t, c.first, roles, c.missing).Read(t.Context(), file(t, c.second), files.Options{})
			if c.want == nil {
				refused(t, err, c.says)
				return
			}
			succeeded(t, err)
			same(t, gridOf(set), c.want)
		})
	}
}

func TestDamagedEncoding(t *testing.T) {
	for _, damage := range []func(*features.Encoding){
		func(e *features.Encoding) { e.Categories = nil },
		func(e *features.Encoding) { e.Schema.Text[0] = 9 },
		func(e *features.Encoding) { e.Schema.Names = e.Schema.Names[1:] },
		func(e *features.Encoding) { e.Schema.Omitted[0] = -1 },
		func(e *features.Encoding) { e.Missing, e.Means = features.Mean, []float64{1} },
	} {
		e := stored(t, towns, files.Roles{}, "")
		damage(e)
		_, err := e.Read(t.Context(), file(t, towns), files.Options{})
		refused(t, err, "damaged")
	}
}

// TestRealTables holds public tables to their published shapes.
func TestRealTables(t *testing.T) {
	dir := os.Getenv("MAGMA_TESTDATA")
	if dir == "" {
		t.Skip("MAGMA_TESTDATA is not set")
	}
	for _, c := range []struct {
		name, target string
		rows, cols   int
	}{{"Hitters.csv", "Salary", 263, 19}, {"penguins.csv", "body_mass_g", 333, 8}, {"penguins.csv", "sex", 333, 8}, {"ENB2012_data.xlsx", "Y1", 768, 9}} {
		path := filepath.Join(dir, "tables", c.name)
		set, e, err := learn(t, path, files.Roles{Target: c.target}, features.Drop)
		succeeded(t, err)
		rows, cols := set.A.Dims()
		same(t, [2]int{rows, cols}, [2]int{c.rows, c.cols})

		again, err := e.Read(t.Context(), path, files.Options{})
		succeeded(t, err)
		same(t, again.Names, set.Names)
		same(t, gridOf(again)[len(gridOf(again))-1], gridOf(set)[rows-1])
	}
}
