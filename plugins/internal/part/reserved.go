package part

import (
	"slices"
	"strings"
)

// Reserved holds the names that no plugin can take: those of the built-in parts
// of the first release. It never grows. A plugin may be using any other name,
// so a built-in part that came later yields its name to a plugin's.
var Reserved = map[Kind][]string{
	Problem:      {"lasso", "bucket", "boxqp"},
	Operator:     {"full-weighting", "aggregation", "support"},
	CoarseModel:  {"smoothed", "support", "truncated"},
	Smoother:     {"none", "prox-gradient", "fista", "mfista", "gauss-seidel"},
	CoarseSolver: {"prox-gradient", "fista", "mfista", "direct", "auto", "active-set", "coordinate-descent", "prox-newton"},
	Method:       {"magma", "magma-classic", "mista", "fista", "mfista", "ista", "agm", "apcg", "svrg"},
}

// IsReserved reports whether a name always means the built-in part.
func IsReserved(kind Kind, name string) bool { return slices.Contains(Reserved[kind], name) }

// qualifier starts a name that only a built-in part answers to. CheckName keeps
// the colon out of the names of plugins' parts.
const qualifier = "built-in:"

// Qualify returns the name that reaches a built-in part whatever the plugins offer.
func Qualify(name string) string { return qualifier + Bare(name) }

// IsQualified reports whether a name is one that Qualify returns.
func IsQualified(name string) bool { return strings.HasPrefix(name, qualifier) }

// Bare undoes Qualify, and leaves any other name as it is.
func Bare(name string) string { return strings.TrimPrefix(name, qualifier) }
