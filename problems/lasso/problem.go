package lasso

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/files"
	"github.com/magma-opt/magma/problems/internal/footprint"
	"github.com/magma-opt/magma/problems/internal/regression"
)

// Problem is the regression as read from files.
type Problem struct {
	A           string   `param:"A" help:"the matrix: a file, or a folder of images"`
	B           string   `param:"b" help:"the response: a vector file, or an image"`
	Data        string   `param:"data" help:"one file with both: a table, svmlight, .npz or .mat"`
	Target      string   `param:"target" help:"the response in --data, by name or by number from 1"`
	Lambda      *float64 `param:"lambda" help:"weight of the penalty"`
	LambdaRatio *float64 `param:"lambda-ratio" help:"lambda as a fraction of the least that leaves every penalised variable at 0"`
	Alpha       *float64 `param:"alpha" help:"lambda over the number of rows, or the sum of their weights: scikit-learn's alpha and glmnet's lambda. Both of those fit an intercept by default"`
	Residual    *float64 `param:"residual" yields:"true" help:"in place of a lambda: find the least |x|_1 whose residual has at most this 2-norm; 0 solves Ax = b"`
	Intercept   bool     `param:"intercept" help:"fit an unpenalised constant"`
	Standardize bool     `param:"standardize" help:"scale columns to variance 1; answers are in the original units"`
	Path        int      `param:"path" help:"solve for this many lambdas, falling geometrically from the least that gives x = 0 to the one given (default ratio 0.01)"`

	Loss           string   `param:"loss" help:"squares (the default), logistic, poisson or huber"`
	HuberWidth     *float64 `param:"huber-width" help:"the residual at which --loss huber turns from a square to a line (default 1)"`
	Weights        string   `param:"weights" help:"a weight for each row: a file, or a column of --data"`
	L1Ratio        *float64 `param:"l1-ratio" help:"R in the elastic net R |x|_1 + (1-R) |x|^2 / 2 (default 1)"`
	PenaltyFactors string   `param:"penalty-factors" help:"a file with a factor on each column's penalty, used as given; 0 leaves a column free"`
	Groups         string   `param:"groups" help:"a file with a label for each column; the penalty is the sum of sqrt(size) |x_group|_2"`
	Positive       bool     `param:"positive" help:"keep x >= 0; with --lambda 0, that is non-negative least squares"`
	files.Options
}

// WithLoss returns Problem for a loss of your own. It has all the same parameters, but
// for those that choose a loss, and residual, which bounds a sum of squares.
func WithLoss(loss linear.Loss) problems.Problem { return withLoss{own: loss} }

type withLoss struct {
	Problem
	own linear.Loss
	// These hide the parameters of the same names.
	Loss, HuberWidth, Residual struct{}
}

func (p withLoss) Load(ctx context.Context) (problems.Data, error) { return p.load(ctx, p.own) }

// maxPath bounds --path far above any use, so that a slip of the hand is an error.
const maxPath = 100_000

// Recipes implements problems.Recommender.
func (Problem) Recipes() []problems.Recipe { return regression.Recipes() }

// Load implements problems.Problem.
func (p Problem) Load(ctx context.Context) (problems.Data, error) {
	loss, err := p.stockLoss()
	if err != nil {
		return nil, err
	}
	return p.load(ctx, loss)
}

func (p Problem) stockLoss() (linear.Loss, error) {
	if p.HuberWidth != nil && p.Loss != "huber" {
		return nil, errors.New("--huber-width goes only with --loss huber")
	}
	switch p.Loss {
	case "", "squares":
		return linear.Squares{}, nil
	case "logistic":
		return linear.Logistic{}, nil
	case "poisson":
		return linear.Poisson{}, nil
	case "huber":
		if p.HuberWidth == nil {
			return linear.Huber{Width: 1}, nil
		}
		if width := *p.HuberWidth; !(width > 0) || math.IsInf(width, 0) {
			return nil, fmt.Errorf("--huber-width is %v; it must be finite and above 0", width)
		}
		return linear.Huber{Width: *p.HuberWidth}, nil
	}
	return nil, fmt.Errorf("there is no loss %q (there are: squares, logistic, poisson, huber)", p.Loss)
}

func (p Problem) load(ctx context.Context, loss linear.Loss) (problems.Data, error) {
	if err := p.checkPenalty(); err != nil {
		return nil, err
	}
	data, shape, err := p.read(ctx)
	if err != nil {
		return nil, err
	}
	data.A = linalg.Thin(data.A)
	if err := footprint.Lasso(data.A); err != nil {
		return nil, err
	}
	options := Options{Intercept: p.Intercept, Standardize: p.Standardize, Loss: loss, Shape: shape}
	return loaded{problem: p, data: data, options: options}, nil
}

func (p Problem) checkPenalty() error {
	if p.Residual != nil {
		return p.checkResidual()
	}
	if p.Path < 0 || p.Path > maxPath {
		return fmt.Errorf("--path is %d; it must be from 1 to %d", p.Path, maxPath)
	}
	given := 0
	for i, v := range []*float64{p.Lambda, p.LambdaRatio, p.Alpha} {
		if v == nil {
			continue
		}
		given++
		name := []string{"--lambda", "--lambda-ratio", "--alpha"}[i]
		if err := regression.CheckPenalty(name, *v); err != nil {
			return err
		}
		if *v == 0 && p.Path > 1 {
			return fmt.Errorf("--path falls geometrically, so %s must be above 0", name)
		}
	}
	switch {
	case given > 1 || given == 0 && p.Path == 0:
		return errors.New("lasso needs exactly one of --lambda, --lambda-ratio and --alpha, or else --residual")
	case p.L1Ratio == nil:
	case !(*p.L1Ratio >= 0 && *p.L1Ratio <= 1):
		return fmt.Errorf("--l1-ratio is %v; it must be from 0 to 1", *p.L1Ratio)
	case *p.L1Ratio == 0 && (p.LambdaRatio != nil || p.Path > 0):
		return errors.New("at --l1-ratio 0 no lambda makes x zero, so --lambda-ratio and --path have nothing to start from; " +
			"give --lambda or --alpha, or an --l1-ratio such as 0.001")
	}
	return nil
}
