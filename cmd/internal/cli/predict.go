package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/internal/model"
	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/params"
	"github.com/magma-opt/magma/problems/features"
	"github.com/magma-opt/magma/problems/files"
)

func init() { commands = append(commands, predictCommand) }

type predictor struct {
	model, data, out, missing string
	json                      bool
	reading                   map[string]string // the values of files.Options
}

func predictCommand(*app) *cobra.Command {
	p := &predictor{reading: map[string]string{}}
	cmd := &cobra.Command{
		Use:   "predict --model FILE --data FILE",
		Short: "Apply a model from \"magma fit\" to the rows of a table",
		Long: "Give the fitted mean of each row or, for a logistic model, the probability of the greater label.\n" +
			"Columns are found by name. Without --out or --json, the predictions are printed as CSV.",
		Example: `  magma fit --data data.csv --target y --drop id --model model.json
  magma predict --model model.json --data data.csv --out predictions.csv`,
		Args: onlyFlags, ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error { return p.run(cmd.Context()) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&p.model, "model", "", "the `file` that magma fit wrote")
	flags.StringVar(&p.data, "data", "", "the `file` with the rows: a table, svmlight, or any matrix")
	flags.StringVar(&p.out, "out", "", "write the predictions to `file`, which ends in .npy, .csv or .mtx")
	oneOf(cmd, flags, &p.missing, "missing", "what to do about empty and NA cells, if not as in the fit",
		string(features.Refuse), string(features.Drop), string(features.Mean))
	flags.BoolVar(&p.json, "json", false, "print the predictions as JSON")
	options, _ := params.Describe(files.Options{}) // The problems' tests would show an error.
	for _, option := range options {
		paramFlag(cmd, option.Name, option, p.reading)
	}
	return cmd
}

func (p *predictor) run(ctx context.Context) error {
	if p.model == "" || p.data == "" {
		return errors.New("predict needs --model and --data (see magma predict --help)")
	}
	options, err := params.With(files.Options{}, p.reading)
	if err != nil {
		return err
	}
	if p.out != "" {
		if err := files.CheckOutput(p.out); err != nil {
			return err
		}
	}
	if err := checkOutputs(append(filesOf(p.data), p.model), p.out); err != nil {
		return err
	}
	m, err := model.Read(p.model)
	if err != nil {
		return err
	}
	if p.missing != "" {
		m.Encoding.Missing = features.Missing(p.missing)
	}
	progress := display.StartProgress("predict")
	progress.Set("predict", 0, "loading")
	predictions, err := m.Predict(ctx, p.data, options)
	progress.Close()
	if err != nil {
		return err
	}
	if m.Status != framework.Converged {
		warn(fmt.Sprintf("%s comes from a fit that was not certified (%s)", p.model, string(m.Status)))
	}
	return p.deliver(predictions)
}

func (p *predictor) deliver(predictions *model.Predictions) error {
	if p.out != "" {
		if err := predictions.Write(p.out); err != nil {
			return err
		}
	}
	if p.json {
		r := result.Prediction{Rows: len(predictions.Values), Labels: predictions.Classes, Notes: strings.Join(predictions.Notes, "; ")}
		for _, v := range predictions.Values {
			r.Predictions = append(r.Predictions, result.Number(v))
		}
		return printJSON(r)
	}
	for _, note := range predictions.Notes {
		warn("note: " + display.Plain(note))
	}
	if p.out == "" {
		return predictions.WriteCSV(stdout)
	}
	what := "the fitted mean"
	if predictions.Classes != nil {
		what = fmt.Sprintf("the probability of %q", predictions.Classes[1])
	}
	fmt.Fprintln(stdout, display.Plain(fmt.Sprintf("%s has %s for %s", p.out, what, display.Counted(len(predictions.Values), "row"))))
	return nil
}
