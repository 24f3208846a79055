package result

import "github.com/magma-opt/magma/framework"

// Recognition is the outcome of "magma recognize".
type Recognition struct {
	Results []Probe `json:"results"`
}

// BadInput is the status of a probe that could not be used.
const BadInput framework.Status = "bad-input"

// Probe is what one image was found to be.
type Probe struct {
	Probe string `json:"probe"`
	// Identity is nil for a stranger, and for a probe that was not solved.
	Identity *string `json:"identity"`
	// Rejected says that the concentration is under the threshold.
	Rejected bool `json:"rejected"`
	// Margin is the share of the runner-up's residual by which the least is less, and
	// Ambiguous says that it is narrow.
	Margin    Number `json:"margin"`
	Ambiguous bool   `json:"ambiguous"`
	// Hidden is the share of the pixels that were left out as occluded.
	Hidden Number `json:"hidden"`
	// Ranking has the five people of least residual, and Residuals everyone.
	Ranking       []Candidate       `json:"ranking"`
	Residuals     map[string]Number `json:"residuals"`
	Concentration Number            `json:"concentration"`
	Status        framework.Status  `json:"status"`
	Error         string            `json:"error,omitempty"`
	Certificate   Certificate       `json:"certificate,omitzero"`
	Seconds       float64           `json:"seconds"`
}

// Candidate is a person with the residual that their images leave.
type Candidate struct {
	Person   string `json:"person"`
	Residual Number `json:"residual"`
}
