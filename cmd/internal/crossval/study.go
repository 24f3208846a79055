package crossval

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"strconv"

	"github.com/magma-opt/magma/cmd/internal/model"
	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/features"
)

// Study gathers one run of the problem.
type Study struct {
	// Penalties is the length of the path.
	Penalties int

	names    []string
	answers  []result.Coefficients // of the whole data, without zeros
	encoding features.Encoding
}

// Observe is the Observe of the job. It keeps nothing of a fold's points.
func (s *Study) Observe(layout problems.Layout, index []int32, value []float64) {
	if len(s.answers) == s.Penalties {
		return
	}
	s.names = layout.Names
	var answer result.Coefficients
	for place, v := range value {
		j := int(index[place])
		if v == 0 {
			continue
		}
		c := result.Coefficient{Column: j, Name: s.name(j), Value: v, Scaled: v}
		if layout.Scale != nil {
			c.Value *= layout.Scale[j]
		}
		answer = append(answer, c)
	}
	s.answers = append(s.answers, answer)
}

func (s *Study) name(column int) string {
	if s.names == nil {
		return "x" + strconv.Itoa(column+1)
	}
	return s.names[column]
}

var measures = map[string]string{
	"squares": "mean squared error", "logistic": "binomial deviance", "poisson": "Poisson deviance", "huber": "Huber deviance",
}

// Conclude returns the result of the run, with the penalty that the rule chooses
// if the run came to its end.
func (s *Study) Conclude(r *result.Run, rule string) (*result.Fit, error) {
	count := func(name string) int { return int(r.Details[name].Value) }
	f := &result.Fit{
		Status: r.Status, Cause: r.Cause, Method: r.Method, Parts: r.Parts, Seconds: r.Seconds, Plugins: r.Plugins,
		Loss: r.Details["loss"].Text, Target: r.Details["target"].Text, Notes: r.Details["notes"].Text,
		Rows: count("rows"), Columns: count("columns"), Folds: count("folds"),
		Certificate: r.Certificate, Path: []result.Penalty{},
	}
	if len(r.Path) == 0 {
		return f, nil
	}
	if err := json.Unmarshal([]byte(r.Details["encoding"].Text), &s.encoding); err != nil {
		return nil, fmt.Errorf("%w: the problem did not describe its columns: %w", framework.PluginFailure, err)
	}
	f.Measure, f.Labels = measures[f.Loss], s.encoding.Classes
	f.Solves.Planned = (1 + f.Folds) * s.Penalties
	for _, p := range r.Path {
		f.Certificate = worse(f.Certificate, p.Certificate)
		if p.Status == framework.Converged {
			f.Solves.Certified++
		}
	}
	isComplete := len(r.Path) == f.Solves.Planned && goesOn(r.Status)
	for k, answer := range s.answers {
		if _, isFinished := r.Path[k].Details["intercept"]; isFinished {
			f.Path = append(f.Path, s.penalty(r.Path[k:], answer, isComplete))
		}
	}
	if !isComplete {
		return f, nil
	}
	var err error
	f.Chosen, err = s.chosen(f, rule)
	return f, err
}

// goesOn reports whether a run goes on to its next solve after one with this status.
func goesOn(s framework.Status) bool {
	return s == framework.Converged || s == framework.IterationLimit || s == framework.Stalled
}

// worse prefers a certificate that is known.
func worse(a, b result.Certificate) result.Certificate {
	if cmp.Less(a.Value, b.Value) {
		return b
	}
	return a
}

// penalty sums up the solves at the penalty of points[0], which is of the whole data.
func (s *Study) penalty(points []result.Point, answer result.Coefficients, isComplete bool) result.Penalty {
	whole, unknown := points[0], result.Number(math.NaN())
	p := result.Penalty{Status: whole.Status, Certificate: whole.Certificate, Estimate: result.Estimate{
		Alpha: whole.Details["alpha"].Value, Lambda: whole.Details["lambda"].Value, Error: unknown, StandardError: unknown,
		Nonzeros: len(answer), Intercept: whole.Details["intercept"].Value, Coefficients: answer,
	}}
	var errs, weights []float64
	for k := s.Penalties; k < len(points); k += s.Penalties {
		fold := points[k]
		errs = append(errs, float64(fold.Details["held_out_error"].Value))
		weights = append(weights, float64(fold.Details["held_out_weight"].Value))
		p.Certificate = worse(p.Certificate, fold.Certificate)
		if fold.Status != framework.Converged {
			p.Status = fold.Status
		}
	}
	if isComplete {
		mean, standardError := pool(errs, weights)
		p.Error, p.StandardError = result.Number(mean), result.Number(standardError)
	}
	return p
}

func (s *Study) chosen(f *result.Fit, rule string) (*result.Chosen, error) {
	least, oneSE, err := choose(f.Path)
	if err != nil {
		return nil, err
	}
	c := &result.Chosen{Choose: rule, AlphaMin: f.Path[least].Alpha, AlphaOneSE: f.Path[oneSE].Alpha, Index: least}
	if rule == result.ChooseOneSE {
		c.Index = oneSE
	}
	c.Estimate = f.Path[c.Index].Estimate
	c.Coefficients = make(result.Coefficients, f.Columns)
	for j := range c.Coefficients {
		c.Coefficients[j] = result.Coefficient{Column: j, Name: s.name(j)}
	}
	for _, nonzero := range f.Path[c.Index].Coefficients {
		c.Coefficients[nonzero.Column] = nonzero
	}
	return c, nil
}

// Model returns the model that Conclude has chosen in f.
func (s *Study) Model(f *result.Fit) *model.Model {
	m := &model.Model{
		Loss: f.Loss, Alpha: float64(f.Alpha), Status: f.Status, Intercept: float64(f.Intercept),
		Coefficients: []model.Coefficient{}, Encoding: s.encoding,
	}
	for _, c := range f.Path[f.Index].Coefficients {
		m.Coefficients = append(m.Coefficients, model.Coefficient{Column: c.Column, Name: c.Name, Value: c.Value})
	}
	return m
}
