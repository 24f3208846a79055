package params_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/magma-opt/magma/framework/params"
)

type Inner struct {
	Steps int `param:"steps" help:"how many"`
}

type part struct {
	Inner
	Name     string   `param:"name"`
	Fast     bool     `param:"fast"`
	Lambda   float64  `param:"lambda"`
	Alpha    *float64 `param:"alpha"`
	Drop     []string `param:"drop"`
	Untagged int
}

func TestDescribe(t *testing.T) {
	got, err := params.Describe(&part{Lambda: 1e-6, Alpha: new(0.0), Drop: []string{"a", "b"}})
	want := []params.Param{
		{Name: "steps", Help: "how many", Type: "int"}, {Name: "name", Type: "string"}, {Name: "fast", Type: "bool"},
		{Name: "lambda", Type: "float", Default: "1e-06"}, {Name: "alpha", Type: "float", Default: "0"}, {Name: "drop", Type: "list", Default: "a,b"},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	if got, err := params.Describe[fmt.Stringer](nil); got != nil || err != nil {
		t.Errorf("nil has %v, %v", got, err)
	}
	type wrong struct {
		Sizes []int `param:"sizes"`
	}
	if _, err := params.Describe(wrong{}); err == nil || !strings.Contains(err.Error(), "Sizes") {
		t.Errorf("a field of another type gave %v", err)
	}
}

func TestWithLeavesTheOriginal(t *testing.T) {
	values := map[string]string{"steps": "3", "name": "x", "fast": "true", "lambda": "2.5", "alpha": "0", "drop": "a,,b"}
	want := part{Inner{3}, "x", true, 2.5, new(0.0), []string{"a", "b"}, 7}
	original := part{Alpha: new(1.0), Untagged: 7}
	if got, err := params.With(original, values); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	if got, err := params.With(&original, values); err != nil || !reflect.DeepEqual(*got, want) {
		t.Errorf("through a pointer got %+v, %v", got, err)
	}
	if !reflect.DeepEqual(original, part{Alpha: new(1.0), Untagged: 7}) {
		t.Errorf("the original is now %+v", original)
	}
}

func TestWithNamesTheMistake(t *testing.T) {
	for _, c := range [][3]string{
		{"steps", "1.5", `steps: "1.5" is not a whole number`},
		{"fast", "quite", "is not true or false"},
		{"lambda", "NaN", "is not a number"},
		{"alpha", "", "is not a number"},
		{"Untagged", "1", `no parameter "Untagged" (it has: steps, name, fast, lambda, alpha, drop)`},
	} {
		if _, err := params.With(part{}, map[string]string{c[0]: c[1]}); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s=%s: got %v, want %s", c[0], c[1], err, c[2])
		}
	}
	if _, err := params.With(struct{}{}, map[string]string{"a": "1"}); err == nil || !strings.Contains(err.Error(), "it has: none") {
		t.Errorf("got %v", err)
	}
}

func ExampleWith() {
	type problem struct {
		Lambda float64 `param:"lambda" help:"weight of the penalty"`
	}
	fmt.Println(params.With(problem{Lambda: 1}, map[string]string{"lambda": "0.5"}))
	// Output: {0.5} <nil>
}
