package lasso

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files"
	"github.com/magma-opt/magma/problems/internal/regression"
)

// read reads the data, and the files that shape the problem.
func (p Problem) read(ctx context.Context) (*files.Regression, *Shape, error) {
	shape := p.bareShape()
	data, err := p.readData(ctx, shape)
	if err != nil {
		return nil, nil, err
	}
	opts := p.besideOptions()
	rows, cols := data.A.Dims()
	if p.Weights != "" && shape.Weights == nil {
		shape.Weights, err = readEach(ctx, "--weights", p.Weights, opts, rows, "rows")
	}
	if p.PenaltyFactors != "" && err == nil {
		shape.Factors, err = readEach(ctx, "--penalty-factors", p.PenaltyFactors, opts, cols, "columns")
	}
	if p.Groups != "" && err == nil {
		shape.Groups, err = readGroups(ctx, p.Groups, opts, cols)
	}
	if err != nil {
		return nil, nil, err
	}
	if shape.Factors != nil && linalg.Nonzeros(shape.Factors) == 0 && (p.LambdaRatio != nil || p.Path > 0) {
		return nil, nil, errors.New("every one of the --penalty-factors is 0, so --lambda-ratio and --path have no meaning; give --lambda 0")
	}
	return data, shape, nil
}

// bareShape returns as much of the shape as needs no file.
func (p Problem) bareShape() *Shape {
	shape := &Shape{Positive: p.Positive}
	if p.L1Ratio != nil {
		shape.Ridge = 1 - *p.L1Ratio
	}
	return shape
}

// besideOptions returns the options for a file beside the data, such as the
// weights. Those that describe the table do not describe it.
func (p Problem) besideOptions() files.Options { return files.Options{Encoding: p.Encoding} }

var errTargetWithoutData = errors.New("--target picks a column of --data; with --A, the response is --b")

// readData reads A and b, and the weights too if they are a column of --data.
func (p Problem) readData(ctx context.Context, shape *Shape) (*files.Regression, error) {
	switch {
	case p.Data != "" && p.A == "" && p.B == "":
	case p.Data != "" || p.A == "" || p.B == "":
		return nil, errors.New("lasso needs either --A and --b, or --data")
	case p.Target != "":
		return nil, errTargetWithoutData
	default:
		return regression.Read(ctx, p.A, p.B, p.Options)
	}
	data, err := regression.ReadData(ctx, p.Data, p.Target, p.Options)
	if err != nil || p.Weights == "" || isFile(p.Weights) && !slices.Contains(data.Names, p.Weights) {
		return data, err
	}
	return p.takeWeights(ctx, data, shape)
}

// isFile reports whether spec names a file, or an array or a sheet in one.
func isFile(spec string) bool {
	for _, path := range []string{files.Expand(spec)[0], spec[:max(0, strings.LastIndex(spec, ":"))]} {
		if _, err := os.Stat(path); err == nil {
			return true
		}
	}
	return false
}

// takeWeights moves the column that --weights names from the data to the shape.
func (p Problem) takeWeights(ctx context.Context, data *files.Regression, shape *Shape) (*files.Regression, error) {
	rows, cols := data.A.Dims()
	at := slices.Index(data.Names, p.Weights)
	switch {
	case at < 0:
		return nil, fmt.Errorf("--weights: %s is neither a file nor the name of a column of --data, other than the response", strconv.Quote(p.Weights))
	case cols == 1:
		return nil, errors.New("--weights takes the only column of --data, other than the response")
	}
	shape.Weights = make([]float64, rows)
	data.A.SelectColumns([]int{at}).MulVec(shape.Weights, []float64{1})
	if regression.HasReader(ctx) { // Selecting the other columns could bring them all here.
		p.Drop = append(slices.Clone(p.Drop), p.Weights)
		return regression.ReadData(ctx, p.Data, p.Target, p.Options)
	}
	data.A = linalg.KeepColumns(data.A).SelectColumns(slices.Delete(linalg.Sequence(cols), at, at+1))
	data.Names = slices.Delete(slices.Clone(data.Names), at, at+1)
	return data, nil
}

// readEach reads a number for each of count things.
func readEach(ctx context.Context, flag, spec string, opts files.Options, count int, things string) ([]float64, error) {
	v, err := files.ReadVector(ctx, spec, opts)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	if len(v) != count {
		return nil, fmt.Errorf("%s: %s has %d entries, and the data have %d %s", flag, spec, len(v), count, things)
	}
	return v, nil
}

func readGroups(ctx context.Context, spec string, opts files.Options, columns int) ([][]int, error) {
	labels, err := files.ReadLabels(ctx, spec, columns, opts)
	if err != nil {
		return nil, fmt.Errorf("--groups: %w", err)
	}
	return groupsOf(labels), nil
}

// groupsOf gathers the columns that have the same label.
func groupsOf(labels []string) (groups [][]int) {
	place := map[string]int{}
	for j, label := range labels {
		k, seen := place[label]
		if !seen {
			k, place[label], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[k] = append(groups[k], j)
	}
	return groups
}
