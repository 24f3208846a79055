package result

import (
	"encoding/json"

	"github.com/magma-opt/magma/framework"
)

// Fit is the outcome of "magma fit". Its status is converged only if that of every solve is.
type Fit struct {
	Status framework.Status `json:"status"`
	Cause  string           `json:"cause,omitempty"`
	// Chosen is nil if the run ended before its last solve.
	*Chosen

	Loss   string `json:"loss,omitempty"`
	Target string `json:"target,omitempty"`
	// Labels has the two of a logistic response, the greater last.
	Labels []string `json:"labels,omitempty"`
	// Measure names the cross-validated error.
	Measure string `json:"measure,omitempty"`
	Rows    int    `json:"rows"`
	Columns int    `json:"columns"`
	Folds   int    `json:"folds"`
	Notes   string `json:"notes,omitempty"`

	Solves Solves `json:"solves"`
	// Certificate is the worst of all the solves.
	Certificate Certificate `json:"certificate"`
	Method      string      `json:"method"`
	Parts       Parts       `json:"parts,omitzero"`
	Seconds     Seconds     `json:"seconds"`
	Plugins     []Plugin    `json:"plugins"`
	Path        []Penalty   `json:"path"`
}

// Solves counts those of a fit: one for each penalty, on the whole data and on each fold.
type Solves struct {
	Planned   int `json:"planned"`
	Certified int `json:"certified"`
}

// Chosen is the model at the penalty that cross-validation chose.
type Chosen struct {
	// Choose is the rule, which picks AlphaMin or AlphaOneSE.
	Choose     string `json:"choose"`
	AlphaMin   Number `json:"alpha_min"`
	AlphaOneSE Number `json:"alpha_1se"`
	// Index is its place in the path, from 0.
	Index int `json:"index"`
	// Estimate lists the coefficients that are 0 too.
	Estimate
}

// The rules for choosing a penalty.
const (
	ChooseMin   = "min"
	ChooseOneSE = "1se"
)

// Estimate is the model of the whole data at one penalty, with the error of the folds' models.
type Estimate struct {
	Alpha         Number       `json:"alpha"`
	Lambda        Number       `json:"lambda"`
	Error         Number       `json:"error"`
	StandardError Number       `json:"standard_error"`
	Nonzeros      int          `json:"nonzeros"`
	Intercept     Number       `json:"intercept"`
	Coefficients  Coefficients `json:"coefficients"`
}

// Penalty is one point of a fit's path. It lists only the coefficients that are not 0.
type Penalty struct {
	// Status and Certificate are the worst of the solves at this penalty.
	Status      framework.Status `json:"status"`
	Certificate Certificate      `json:"certificate"`
	Estimate
}

// Coefficient is that of one column, counted from 0.
type Coefficient struct {
	Column int
	Name   string
	Value  float64
	// Scaled is the value that the penalty saw: that for the standardised column, if it was.
	Scaled float64
}

// Coefficients is in JSON an object of values by name, in the order of the columns.
type Coefficients []Coefficient

// MarshalJSON implements json.Marshaler.
func (list Coefficients) MarshalJSON() ([]byte, error) {
	text := []byte{'{'}
	for k, c := range list {
		name, err := json.Marshal(c.Name)
		if err != nil {
			return nil, err
		}
		value, err := Number(c.Value).MarshalJSON()
		if err != nil {
			return nil, err
		}
		if k > 0 {
			text = append(text, ',')
		}
		text = append(append(append(text, name...), ':'), value...)
	}
	return append(text, '}'), nil
}

// Prediction is the outcome of "magma predict".
type Prediction struct {
	Rows int `json:"rows"`
	// Labels has the two of a logistic model. The predictions are the probabilities of the last.
	Labels      []string `json:"labels,omitempty"`
	Notes       string   `json:"notes,omitempty"`
	Predictions []Number `json:"predictions"`
}
