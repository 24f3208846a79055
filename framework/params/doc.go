// Package params reads and sets the parameters of problems and parts.
//
// A parameter is an exported struct field with a param tag, which gives its
// name, and a help tag:
//
//	type Problem struct {
//		Lambda float64 `param:"lambda" help:"weight of the penalty"`
//	}
//
// It is a string, bool, int or float64, a pointer to one (nil until it is set),
// or a []string (set from a list with commas). The fields of an embedded struct
// count as the outer one's. The value that a field starts with is its default.
package params
