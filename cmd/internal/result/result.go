package result

import "github.com/magma-opt/magma/framework"

// Run is the outcome of "magma solve". For a path, the objective, certificate
// and details are those of the last point, the counts and times are totals,
// and the status is converged only if every point's is.
type Run struct {
	Problem string `json:"problem"`
	Method  string `json:"method"`
	// Parts is absent for a method on one level.
	Parts Parts `json:"parts,omitzero"`
	Point
	// Cause explains a status that a part or a plugin brought about.
	Cause string `json:"cause,omitempty"`
	// Cycles counts those on the finest level.
	Cycles      int         `json:"cycles"`
	CoarseSteps CoarseSteps `json:"coarse_steps"`
	Levels      []Level     `json:"levels"`
	Seconds     Seconds     `json:"seconds"`
	Plugins     []Plugin    `json:"plugins"`
	Path        []Point     `json:"path,omitempty"`
}

// Point is the quality of one answer.
type Point struct {
	Status      framework.Status  `json:"status"`
	Objective   Number            `json:"objective"`
	Certificate Certificate       `json:"certificate"`
	Iterations  int               `json:"iterations"`
	Nonzeros    int               `json:"nonzeros"`
	Details     map[string]Detail `json:"details"`
}

// Parts names the parts of a cycle.
type Parts struct {
	Operator     string `json:"operator"`
	CoarseModel  string `json:"coarse_model"`
	Smoother     string `json:"smoother"`
	CoarseSolver string `json:"coarse_solver"`
}

// Certificate is the measure of the point returned, whichever stop was used.
type Certificate struct {
	Kind      string `json:"kind"`
	Value     Number `json:"value"`
	Tolerance Number `json:"tolerance"`
}

// CoarseSteps counts the coarse corrections of the finest level.
type CoarseSteps struct {
	Tried    int `json:"tried"`
	Accepted int `json:"accepted"`
}

// Level is the work done on one level, apart from those under it.
type Level struct {
	Dim     int     `json:"dim"`
	Visits  int     `json:"visits"`
	Steps   int     `json:"steps"`
	Seconds float64 `json:"seconds"`
}

// Seconds splits the wall time. Solve is everything after the plugins are up
// and the files are read, set-up included.
type Seconds struct {
	Load  float64 `json:"load"`
	Solve float64 `json:"solve"`
	Total float64 `json:"total"`
}

// Plugin is a part that ran in a process of its own.
type Plugin struct {
	Name string `json:"name"`
	Kind string `json:"kind"`
	PID  int    `json:"pid"`
}
