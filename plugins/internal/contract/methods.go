package contract

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/problems"
)

// Go finds an optional interface by the exact signatures of its methods, so a slip in
// one compiles, and the method is then never called.

// OptionalMethods is the name of the finding about such slips.
const OptionalMethods = "optional methods"

// The optional interfaces of each role.
var (
	ofProblem = []reflect.Type{reflect.TypeFor[problems.Recommender]()}
	ofLevel   = []reflect.Type{
		reflect.TypeFor[framework.Bounded](), reflect.TypeFor[framework.Quadratic](), reflect.TypeFor[framework.Certifier](),
		reflect.TypeFor[framework.Confirmer](), reflect.TypeFor[framework.Searcher](), reflect.TypeFor[framework.Differ](),
		reflect.TypeFor[framework.Structured](), reflect.TypeFor[framework.SparseHessian](), reflect.TypeFor[framework.HessianProduct](),
		reflect.TypeFor[framework.Coarsener](), reflect.TypeFor[framework.Regression](), reflect.TypeFor[linear.Described](),
	}
	ofTerm   = []reflect.Type{reflect.TypeFor[framework.Smoothable](), reflect.TypeFor[framework.Mirrored](), reflect.TypeFor[terms.Separable]()}
	ofLoss   = []reflect.Type{reflect.TypeFor[linear.Responder](), reflect.TypeFor[linear.Receder](), reflect.TypeFor[linear.Sharp]()}
	ofCoarse = []reflect.Type{
		reflect.TypeFor[framework.Nester](), reflect.TypeFor[framework.Repeater](), reflect.TypeFor[framework.Metered](), reflect.TypeFor[framework.Smoothed](),
	}
)

// otherRoles are interfaces whose methods share a name with an optional one. One type
// may have several roles, as a coarse model that is its own level does.
var otherRoles = []reflect.Type{reflect.TypeFor[framework.CoarseModel](), reflect.TypeFor[linear.Loss]()}

// required are the methods that an optional interface repeats from the one it extends.
var required = map[string]bool{"Value": true, "Prox": true, "Eval": true}

// Methods checks the optional methods of a level, its term and its loss, and of the problem
// that it comes from, which may be nil.
func Methods(p problems.Problem, l framework.Level) Finding {
	faults := append(slips(reflect.TypeOf(p), ofProblem), levelSlips(l)...)
	return Finding{Name: OptionalMethods, Fault: strings.Join(faults, "; ")}
}

// CoarseMethods is Methods for a coarse model that has been set up, and its level.
func CoarseMethods(c framework.Coarse) Finding {
	faults := append(slips(reflect.TypeOf(c), ofCoarse), levelSlips(c.Level())...)
	return Finding{Name: OptionalMethods, Fault: strings.Join(faults, "; ")}
}

func levelSlips(l framework.Level) []string {
	faults := append(slips(reflect.TypeOf(l), ofLevel), slips(reflect.TypeOf(l.Term()), ofTerm)...)
	if described, ok := l.(linear.Described); ok && described.Linear() != nil {
		faults = append(faults, slips(reflect.TypeOf(described.Linear().Loss), ofLoss)...)
	}
	return faults
}

// slips says, of each interface that t has begun to implement and does not, why not.
func slips(t reflect.Type, optional []reflect.Type) (faults []string) {
	for _, want := range optional {
		if t != nil && !t.Implements(want) && hasBegun(t, want) {
			faults = append(faults, fmt.Sprintf("%v is no %v, so that is never called: %s", t, want, obstacle(t, want)))
		}
	}
	return faults
}

// hasBegun reports whether t, or a pointer to it, has a method that is meant for want.
func hasBegun(t, want reflect.Type) bool {
	for wanted := range want.Methods() {
		_, has := t.MethodByName(wanted.Name)
		_, pointerHas := reflect.PointerTo(t).MethodByName(wanted.Name)
		if (has || pointerHas) && !required[wanted.Name] && !servesOtherRole(t, wanted.Name) {
			return true
		}
	}
	return false
}

func servesOtherRole(t reflect.Type, method string) bool {
	for _, role := range otherRoles {
		if _, inRole := role.MethodByName(method); inRole && t.Implements(role) {
			return true
		}
	}
	return false
}

// obstacle describes the first method that keeps t from implementing want.
func obstacle(t, want reflect.Type) string {
	for wanted := range want.Methods() {
		own, has := t.MethodByName(wanted.Name)
		_, pointerHas := reflect.PointerTo(t).MethodByName(wanted.Name)
		right := signature(wanted.Name, wanted.Type)
		switch {
		case !has && pointerHas:
			return fmt.Sprintf("its %s has a pointer receiver, and it is given as a value", wanted.Name)
		case !has:
			return "it also needs " + right
		}
		if given := signature(own.Name, reflect.Zero(t).Method(own.Index).Type()); given != right {
			return fmt.Sprintf("it has %s, which must be %s", given, right)
		}
	}
	return "a method has types of the same names from another package"
}

func signature(name string, function reflect.Type) string {
	return name + strings.TrimPrefix(function.String(), "func")
}
