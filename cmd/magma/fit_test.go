package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// realTable returns the path of a public table, or skips the test.
func realTable(t *testing.T, name string) string {
	dir := os.Getenv("MAGMA_TESTDATA")
	if dir == "" {
		t.Skip("MAGMA_TESTDATA is not set")
	}
	path, err := filepath.Abs(filepath.Join(dir, "tables", name))
	mustSucceed(t, err)
	return path
}

// resultOf runs magma, which must succeed, and decodes its JSON.
func resultOf[T any](t *testing.T, dir string, args ...string) (decoded T) {
	t.Helper()
	stdout, code := outputOf(t, "magma", dir, nil, append(args, "--json")...)
	if code != 0 {
		t.Fatalf("the exit code is %d:\n%s", code, stdout)
	}
	mustSucceed(t, json.Unmarshal(stdout, &decoded))
	return decoded
}

// The values are those of cv.glmnet.
func TestFitHitters(t *testing.T) {
	table, dir := realTable(t, "Hitters.csv"), t.TempDir()
	var folds strings.Builder
	for i := range 263 {
		fmt.Fprintln(&folds, 1+i%10)
	}
	mustSucceed(t, os.WriteFile(filepath.Join(dir, "folds.txt"), []byte(folds.String()), 0o666))
	fit := resultOf[struct {
		Alpha, Intercept float64
		AlphaMin         float64 `json:"alpha_min"`
		Coefficients     map[string]float64
		Path             []struct{ Alpha, Error float64 }
	}](t, dir, "fit", "--data", table, "--target", "Salary", "--missing", "drop", "--fold-ids", "folds.txt", "--choose", "1se")

	check := func(name string, got, want float64) {
		if math.Abs(got-want) > 5e-6*want {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
	check("the first alpha", fit.Path[0].Alpha, 255.282097)
	check("alpha_min", fit.AlphaMin, 2.55282097)
	check("the least error", fit.Path[66].Error, 115845.13)
	check("alpha", fit.Alpha, 89.6344387)
	check("the intercept", fit.Intercept, 187.1003)
	check("the number of coefficients", float64(len(fit.Coefficients)), 19)
	want := map[string]float64{"Hits": 1.23549, "Walks": 1.31991, "CRuns": 0.129348, "CRBI": 0.319873, "PutOuts": 0.0306903}
	for name, got := range fit.Coefficients {
		check(name, got, want[name])
	}
}

// With an intercept, the mean of the fitted values is that of the response in the same rows.
func TestFitAndPredictPublicTables(t *testing.T) {
	for _, c := range []struct {
		table, flags string
		rows, gaps   int
		mean         float64
	}{
		{table: "ENB2012_data.xlsx", flags: "--target Y1 --drop Y2", rows: 768, mean: 22.3072},
		{table: "penguins.csv", flags: "--target body_mass_g --missing drop", rows: 344, gaps: 11, mean: 4207.057},
	} {
		t.Run(c.table, func(t *testing.T) {
			table, dir := realTable(t, c.table), t.TempDir()
			resultOf[struct{}](t, dir, append(strings.Fields("fit --model model.json "+c.flags), "--data", table)...)
			predicted := resultOf[struct{ Predictions []*float64 }](t, dir, "predict", "--model", "model.json", "--data", table).Predictions
			sum, gaps := 0.0, 0
			for _, v := range predicted {
				if v == nil {
					gaps++
				} else {
					sum += *v
				}
			}
			if mean := sum / float64(len(predicted)-gaps); len(predicted) != c.rows || gaps != c.gaps || math.Abs(mean/c.mean-1) > 1e-6 {
				t.Errorf("%d predictions with %d gaps and the mean %v, want %d, %d and %v", len(predicted), gaps, mean, c.rows, c.gaps, c.mean)
			}
		})
	}
}
