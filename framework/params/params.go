package params

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// Param describes one parameter.
type Param struct {
	Name, Help string
	// Type is "string", "bool", "int", "float" or "list".
	Type string
	// Default is empty for a zero value.
	Default string
}

var typeNames = map[reflect.Kind]string{
	reflect.String: "string", reflect.Bool: "bool", reflect.Int: "int", reflect.Float64: "float", reflect.Slice: "list",
}

// Describe lists the parameters of v, a struct or a pointer to one. Anything
// else has none.
func Describe[T any](v T) ([]Param, error) {
	var list []Param
	value := reflect.Indirect(reflect.ValueOf(v))
	for _, f := range fields(value) {
		t := f.Type
		field := value.FieldByIndex(f.Index)
		if t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
		p := Param{Name: f.Tag.Get("param"), Help: f.Tag.Get("help"), Type: typeNames[t.Kind()]}
		if !f.IsExported() || !isSupported(t) {
			return nil, fmt.Errorf("parameter %q: field %s must be exported, and a string, bool, int, float64 or []string", p.Name, f.Name)
		}
		if !field.IsZero() {
			p.Default = format(reflect.Indirect(field))
		}
		list = append(list, p)
	}
	return list, nil
}

// isSupported reports whether a parameter may have type t. The only list is of strings.
func isSupported(t reflect.Type) bool {
	if t.Kind() == reflect.Slice {
		return t == reflect.TypeFor[[]string]()
	}
	return typeNames[t.Kind()] != ""
}

// With returns a copy of v with the named parameters set. If v is a pointer,
// the struct that it points to is copied. An unknown name is an error, and so
// is whatever a method Validate() error of the copy returns.
func With[T any](v T, values map[string]string) (T, error) {
	known, err := Describe(v)
	if err != nil {
		return v, err
	}
	original := reflect.ValueOf(v)
	value := reflect.Indirect(original)
	if value.Kind() == reflect.Struct {
		value = reflect.New(value.Type()).Elem()
		value.Set(reflect.Indirect(original))
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		i := slices.IndexFunc(known, func(p Param) bool { return p.Name == name })
		if i < 0 {
			return v, unknown(name, known)
		}
		field := value.FieldByIndex(fields(value)[i].Index)
		ok := set(field, values[name])
		if !ok {
			return v, fmt.Errorf("parameter %s: %q is not %s", name, values[name], expected[known[i].Type])
		}
	}
	switch {
	case value.Kind() != reflect.Struct:
	case original.Kind() == reflect.Pointer:
		v = value.Addr().Interface().(T)
	default:
		v = value.Interface().(T)
	}
	if own, ok := any(v).(interface{ Validate() error }); ok {
		err = own.Validate()
	}
	return v, err
}

var expected = map[string]string{"bool": "true or false", "int": "a whole number", "float": "a number"}

func unknown(name string, known []Param) error {
	var names []string
	for _, p := range known {
		names = append(names, p.Name)
	}
	if len(names) == 0 {
		names = []string{"none"}
	}
	return fmt.Errorf("there is no parameter %q (it has: %s)", name, strings.Join(names, ", "))
}

// fields returns the parameters. One that is tagged yields:"true" gives way to
// another of its name, so that a struct which others embed can gain parameters.
func fields(v reflect.Value) []reflect.StructField {
	if v.Kind() != reflect.Struct {
		return nil
	}
	all := reflect.VisibleFields(v.Type())
	var list []reflect.StructField
	for _, f := range all {
		if f.Tag.Get("param") != "" && !givesWay(f, all) {
			list = append(list, f)
		}
	}
	return list
}

// givesWay reports whether f yields, and another field of its name does not.
func givesWay(f reflect.StructField, all []reflect.StructField) bool {
	return yields(f) && slices.ContainsFunc(all, func(other reflect.StructField) bool {
		return other.Tag.Get("param") == f.Tag.Get("param") && !yields(other)
	})
}

func yields(f reflect.StructField) bool { return f.Tag.Get("yields") == "true" }

func format(v reflect.Value) string {
	if list, ok := v.Interface().([]string); ok {
		return strings.Join(list, ",")
	}
	return fmt.Sprint(v.Interface())
}

// set reports whether text could be read as the type of v.
func set(v reflect.Value, text string) bool {
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		return set(v.Elem(), text)
	case reflect.Bool:
		b, err := strconv.ParseBool(text)
		v.SetBool(b)
		return err == nil
	case reflect.Int:
		n, err := strconv.Atoi(text)
		v.SetInt(int64(n))
		return err == nil
	case reflect.Float64:
		f, err := strconv.ParseFloat(text, 64)
		v.SetFloat(f)
		return err == nil && !math.IsNaN(f)
	case reflect.Slice:
		v.Set(reflect.ValueOf(strings.FieldsFunc(text, func(r rune) bool { return r == ',' })))
	default:
		v.SetString(text)
	}
	return true
}
