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
	// Stop is the test that the tolerance was applied to.
	Stop string `json:"stop"`
	Point
	// Cause explains a status that a part or a plugin brought about.
	Cause string `json:"cause,omitempty"`
	// Cycles counts those on the finest level.
	Cycles      int         `json:"cycles"`
	CoarseSteps CoarseSteps `json:"coarse_steps"`
	// Work is an estimate, in evaluations of the finest f.
	Work    float64  `json:"work"`
	Levels  []Level  `json:"levels"`
	Seconds Seconds  `json:"seconds"`
	Plugins []Plugin `json:"plugins"`
	Path    []Point  `json:"path,omitempty"`
	// Resumed counts the points that came from a checkpoint, finished or as starts.
	Resumed int `json:"resumed,omitempty"`
	// Ranks and Communication are those of magma-mpi.
	Ranks         int            `json:"ranks,omitempty"`
	Communication *Communication `json:"communication,omitempty"`
}

// Communication is that among the ranks, once the matrix was read.
type Communication struct {
	// Blocks is "columns" or "rows".
	Blocks string `json:"blocks"`
	// Rounds and Bytes are as in spread.Traffic.
	Rounds int `json:"rounds"`
	Bytes  int `json:"bytes"`
}

// The stopping tests.
const (
	StopCertificate = "certificate"
	StopMapping     = "gradient-mapping"
)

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
	// Proof says that the value bounds the error of the objective, as a duality gap does.
	Proof bool `json:"proof"`
	// SecondTest must also be within the tolerance. It is nil if none was made.
	SecondTest *Number `json:"second_test,omitempty"`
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

// Comparison is the outcome of "magma compare".
type Comparison struct {
	Runs []Contender `json:"runs"`
}

// Contender is one method of a comparison. Its Run is the trial of median time
// or, if some did not converge, the last of those.
type Contender struct {
	Label string `json:"label"`
	Run
	// Factor is the mean by which a cycle cut the certificate or, on one level, an iteration.
	Factor Number  `json:"factor"`
	Trials []Trial `json:"trials"`
}

// Trial is one of a contender's solves.
type Trial struct {
	// Start numbers the random starts from 1. It is 0 for any other.
	Start      int              `json:"start"`
	Status     framework.Status `json:"status"`
	Objective  Number           `json:"objective"`
	Iterations int              `json:"iterations"`
	Seconds    float64          `json:"seconds"`
}
