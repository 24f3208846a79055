package lasso

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/problems/features"
	"github.com/magma-opt/magma/problems/files"
	"github.com/magma-opt/magma/problems/internal/regression"
)

// table is the data as numbers, and how they came from the user's columns.
type table struct {
	*features.Set
	encoding *features.Encoding
	// weights and foldIDs are nil unless they are columns of the table.
	weights, foldIDs *files.Column
}

func (p crossValidated) readTable(ctx context.Context) (*table, error) {
	roles := files.Roles{Target: p.Target, Text: p.Categorical}
	for _, spec := range []string{p.Weights, p.FoldIDs} {
		if spec != "" && !isFile(spec) {
			roles.Aside = append(roles.Aside, spec)
		}
	}
	read, err := p.readCells(ctx, roles)
	if err != nil {
		return nil, blameAside(err, roles.Aside)
	}
	for _, spec := range []string{p.Weights, p.FoldIDs} {
		if spec != "" && slices.Contains(read.Names, spec) {
			return nil, fmt.Errorf("%q is both a file and a column of the data; write ./%[1]s for the file, or the column's number for the column", spec)
		}
	}
	t := &table{}
	t.Set, t.encoding, err = features.Learn(read, features.Missing(p.Missing))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", cmp.Or(p.Data, p.A), err)
	}
	if at := slices.Index(roles.Aside, p.Weights); at >= 0 {
		t.weights = &t.Aside[at]
	}
	if at := slices.Index(roles.Aside, p.FoldIDs); at >= 0 {
		t.foldIDs = &t.Aside[at]
	}
	return t, t.checkNames()
}

func (p crossValidated) readCells(ctx context.Context, roles files.Roles) (*files.Table, error) {
	if p.Data == "" {
		return regression.ReadTable(ctx, p.A, p.B, roles, p.Options)
	}
	return files.ReadTable(ctx, p.Data, roles, p.Options)
}

// blameAside explains an error that quotes a name which was taken for a column only
// because there is no such file.
func blameAside(err error, aside []string) error {
	for _, name := range aside {
		if strings.Contains(err.Error(), strconv.Quote(name)) {
			return fmt.Errorf("there is no file %q, so it was taken for a column: %w", name, err)
		}
	}
	return err
}

// checkNames makes sure that a name tells a coefficient.
func (t *table) checkNames() error {
	seen := map[string]bool{}
	for _, name := range t.Names {
		if seen[name] {
			return fmt.Errorf("two coefficients would be named %q; rename a column", name)
		}
		seen[name] = true
	}
	return nil
}

// checkResponse refuses one that does not suit the loss. Under the logistic loss,
// it records the two labels in the encoding if they are numbers.
func (t *table) checkResponse(loss linear.Loss, weights []float64) error {
	if classes := t.encoding.Classes; classes != nil && !isLogistic(loss) {
		return fmt.Errorf("the response %q is text (%q or %q); classify it with --loss logistic", t.Target, classes[0], classes[1])
	}
	m := linear.Model{A: t.A, B: t.B, Weights: weights, Loss: loss}
	if err := m.Check(); err != nil {
		return t.amongKept(err)
	}
	responder, ok := loss.(linear.Responder)
	if !ok {
		return nil
	}
	if _, err := responder.Responses(t.B, weights); err != nil {
		return t.amongKept(err)
	}
	if isLogistic(loss) && t.encoding.Classes == nil {
		var counted []float64
		for i, v := range t.B {
			if weights == nil || weights[i] > 0 {
				counted = append(counted, v)
			}
		}
		t.encoding.Classes = []string{shortest(slices.Min(counted)), shortest(slices.Max(counted))}
	}
	return nil
}

// amongKept says, of an error that may give the number of a row, which rows it counts.
func (t *table) amongKept(err error) error {
	if t.Rows == nil {
		return err
	}
	return fmt.Errorf("among the %d rows without gaps: %w", len(t.Rows), err)
}

func shortest(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }
