package part

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/params"
)

// Kind is the role of a part.
type Kind string

// The kinds, named as the flags that choose them.
const (
	Problem      Kind = "problem"
	Operator     Kind = "operator"
	CoarseModel  Kind = "coarse-model"
	Smoother     Kind = "smoother"
	CoarseSolver Kind = "coarse-solver"
	Method       Kind = "method"
)

// Kinds is the order in which parts are listed.
var Kinds = []Kind{Problem, Operator, CoarseModel, Smoother, CoarseSolver, Method}

// Part is a named value of the interface that its Kind stands for.
type Part struct {
	Kind          Kind
	Name, Summary string
	Value         any
	// Stock marks a part that comes with magma, whichever binary it is linked into.
	Stock bool
}

// Group is some parts, sealed so that the SDK can hand them to authors.
type Group struct{ parts []Part }

// Of returns a group of one part.
func Of(kind Kind, name, summary string, value any) Group {
	return Group{[]Part{{Kind: kind, Name: name, Summary: summary, Value: value}}}
}

// Stock joins groups, and marks their parts as coming with magma.
func Stock(groups ...Group) Group {
	parts := All(groups...)
	for i := range parts {
		parts[i].Stock = true
	}
	return Group{parts}
}

// All returns the parts of the groups, in order.
func All(groups ...Group) (parts []Part) {
	for _, g := range groups {
		parts = append(parts, g.parts...)
	}
	return parts
}

// Find returns the part of that kind and name. A bare name means a stock part
// only if no other has it, and a qualified one always does.
func Find(parts []Part, kind Kind, name string) (Part, error) {
	index := func(bare string, stock bool) int {
		return slices.IndexFunc(parts, func(p Part) bool { return p.Kind == kind && p.Name == bare && p.Stock == stock })
	}
	i := index(name, false)
	if i < 0 {
		i = index(Bare(name), true)
	}
	if i < 0 {
		return Part{}, fmt.Errorf("there is no %s %q", kind, name)
	}
	return parts[i], nil
}

// With returns the part's value with the given parameters set.
func (p Part) With(values map[string]string) (any, error) {
	v, err := params.With(p.Value, values)
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w", p.Kind, p.Name, err)
	}
	return v, nil
}

// UsesOf returns what value reads if it is an operator.
func UsesOf(value any) (uses framework.Uses) {
	if op, ok := value.(framework.TransferOperator); ok {
		uses = op.Uses()
	}
	return uses
}

// A name stands in flags, in lists with commas and before the dot of --set.
var validName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]*$`)

// CheckName refuses a name that the command line could not carry.
func CheckName(name string) error {
	if !validName.MatchString(name) {
		return fmt.Errorf("the name %q is not made of letters, digits, - and _", name)
	}
	return nil
}

// ServeFlag is the argument with which a host starts its own executable.
const ServeFlag = "--serve-built-in"
