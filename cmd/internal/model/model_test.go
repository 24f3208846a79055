package model

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/magma-opt/magma/problems/files"
)

// The fixture never changes: every later magma must read it in the same way.
var version1 = filepath.Join("testdata", "version1.json")

func TestVersion1Predicts(t *testing.T) {
	table := filepath.Join(t.TempDir(), "new.csv")
	if err := os.WriteFile(table, []byte("dose,site\n2,north\n4,west\nNA,east\n-2,NA\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	m, err := Read(version1)
	if err != nil {
		t.Fatal(err)
	}
	p, err := m.Predict(t.Context(), table, files.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for i, logOdds := range []float64{0, 3, 0.5, -1.5} {
		if got := math.Log(p.Values[i] / (1 - p.Values[i])); math.Abs(got-logOdds) > 1e-12 {
			t.Errorf("row %d has the log-odds %v, want %v", i+1, got, logOdds)
		}
	}
}

func TestLabelsStayTextInCSV(t *testing.T) {
	var got strings.Builder
	p := Predictions{Values: []float64{0.25, math.NaN(), 0.75}, Classes: []string{"=ill", "well, mostly"}}
	if err := p.WriteCSV(&got); err != nil || got.String() != "probability,label\n0.25,'=ill\nNaN,\n0.75,\"well, mostly\"\n" {
		t.Errorf("wrote %q, %v", got.String(), err)
	}
}

func TestDamageIsNamed(t *testing.T) {
	sound, err := os.ReadFile(version1)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ old, damaged, want string }{
		{`"version": 1`, `"version": 2, "encoding": 7`, "has version 2, and this magma reads version 1"},
		{`"version": 1,`, ``, "no version"},
		{`magma-model`, `other`, "not a model file"},
		{`"intercept": -1,`, ``, "lacks the intercept"},
		{`"intercept": -1`, `"intercept": NaN`, "damaged at byte"},
		{`"value": 2`, `"value": null`, "coefficient 1 lacks"},
		{`"column": 2`, `"column": 3`, "coefficient 2 is out of order or out of range"},
		{`"column": 1`, `"column": -1`, "coefficient 1 is out of order or out of range"},
		{`logistic`, `probit`, `no loss "probit"`},
		{`"=ill", `, ``, "two classes"},
		{"  }\n}", "", "cut short"},
		{"  }\n}", "}}{}", "more follows"},
	} {
		text := strings.Replace(strings.ReplaceAll(string(sound), "\r", ""), c.old, c.damaged, 1)
		if _, err := decode(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %q for %q: %v, want %q", c.damaged, c.old, err, c.want)
		}
	}
}
