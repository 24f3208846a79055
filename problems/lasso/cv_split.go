package lasso

import (
	"context"
	"fmt"

	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/problems/internal/folds"
)

const defaultFolds = 10

// split makes the folds, and refuses any that could not be fitted or scored.
func (p crossValidated) split(ctx context.Context, t *table, loss linear.Loss, weights []float64) (s folds.Split, err error) {
	if p.FoldIDs == "" {
		s, err = p.dealFolds(t, loss, weights)
	} else {
		s, err = p.readFolds(ctx, t)
	}
	if err != nil {
		return s, err
	}
	if solves := (len(s.Names) + 1) * p.Path; solves > maxPath {
		return s, fmt.Errorf("%d folds and %d penalties make %d solves, and the most is %d; use fewer folds, or a shorter --path", len(s.Names), p.Path, solves, maxPath)
	}
	for k, name := range s.Names {
		if s.Rows(k, weights) == nil {
			return s, fmt.Errorf("every row of fold %s has the weight 0, so the fold has no error to measure", name)
		}
	}
	if responder, ok := loss.(linear.Responder); ok {
		for k, name := range s.Names {
			if _, err := responder.Responses(t.B, s.Training(k, weights)); err != nil {
				return s, fmt.Errorf("without the rows of fold %s, %w; each kind of response must be in two folds at least", name, err)
			}
		}
	}
	return s, nil
}

// dealFolds spreads the rows that count evenly, and with them each label of a logistic
// response, or the counts above 0 of a Poisson one.
func (p crossValidated) dealFolds(t *table, loss linear.Loss, weights []float64) (folds.Split, error) {
	const weightless, common, marked = 0, 1, 2
	isMarked := func(int) bool { return false }
	switch loss.(type) {
	case linear.Logistic:
		labels, err := linear.Labels(t.B, weights)
		if err != nil {
			return folds.Split{}, err
		}
		isMarked = func(i int) bool { return labels[i] > 0 }
	case linear.Poisson:
		isMarked = func(i int) bool { return t.B[i] > 0 }
	}
	strata, rows := make([]int, len(t.B)), len(t.B)
	for i := range strata {
		switch {
		case weights != nil && weights[i] == 0:
			strata[i] = weightless
			rows--
		case isMarked(i):
			strata[i] = marked
		default:
			strata[i] = common
		}
	}
	count := max(min(defaultFolds, rows), 2)
	if p.Folds != nil {
		count = *p.Folds
	}
	if count > rows {
		return folds.Split{}, fmt.Errorf("%d folds need as many rows, and the data have %d", count, rows)
	}
	return folds.Deal(strata, count, uint64(p.Seed)), nil
}

func (p crossValidated) readFolds(ctx context.Context, t *table) (s folds.Split, err error) {
	var labels []string
	if t.foldIDs == nil {
		labels, err = p.readLabels(ctx, "--fold-ids", p.FoldIDs, t.rowAxis())
		if err != nil {
			return s, err
		}
	} else {
		for _, v := range t.foldIDs.Values {
			label := shortest(v)
			if t.foldIDs.Words != nil {
				label = t.foldIDs.Words[int(v)]
			}
			labels = append(labels, label)
		}
	}
	s = folds.ByLabel(labels)
	if len(s.Names) < 2 {
		return s, fmt.Errorf("--fold-ids puts every row in fold %s; cross-validation needs two folds or more", s.Names[0])
	}
	return s, nil
}
