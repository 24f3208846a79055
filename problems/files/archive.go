package files

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/table"
	"github.com/magma-opt/magma/problems/files/internal/text"
)

// members is the arrays of an .npz or .mat file.
type members []array.Member

func (ms members) where(keep func(array.Member) bool) members {
	return slices.DeleteFunc(slices.Clone(ms), func(m array.Member) bool { return !keep(m) })
}

func usable(m array.Member) bool   { return m.Unusable == nil }
func isMatrix(m array.Member) bool { return usable(m) && m.Rows > 1 && m.Cols > 1 }
func isVector(m array.Member) bool { return usable(m) && min(m.Rows, m.Cols) == 1 && m.Rows != m.Cols }

// leaf returns a name without the structs around it, in lower case.
func leaf(m array.Member) string {
	return strings.ToLower(m.Name[strings.LastIndexByte(m.Name, '.')+1:])
}

func (ms members) String() string {
	var list []string
	for _, m := range ms {
		if usable(m) {
			list = append(list, fmt.Sprintf("%q (%d x %d)", m.Name, m.Rows, m.Cols))
		} else {
			list = append(list, fmt.Sprintf("%q (%v)", m.Name, m.Unusable))
		}
	}
	return text.List(list, 12)
}

// named finds a member by its exact name, or else loosely.
func (ms members) named(name string) (array.Member, error) {
	for _, match := range []func(array.Member) bool{
		func(m array.Member) bool { return m.Name == name },
		func(m array.Member) bool { return strings.EqualFold(m.Name, name) },
		func(m array.Member) bool { return leaf(m) == strings.ToLower(name) },
	} {
		if found := ms.where(match); len(found) == 1 {
			return found[0], found[0].Unusable
		}
	}
	return array.Member{}, fmt.Errorf("no single array is named %q; the file holds %v", name, ms)
}

// obvious returns the only member that can be meant: the only one of all, or
// the only one of the wanted shape. Numbers that cannot be read may be the
// ones meant, so they count too.
func (ms members) obvious(shaped func(array.Member) bool) (array.Member, error) {
	if len(ms) == 1 {
		return ms[0], ms[0].Unusable
	}
	numeric := ms.where(func(m array.Member) bool { return !errors.As(m.Unusable, new(array.NotNumbers)) })
	if len(numeric) > 1 {
		numeric = numeric.where(func(m array.Member) bool { return !usable(m) || shaped(m) })
	}
	if len(numeric) == 1 && usable(numeric[0]) {
		return numeric[0], nil
	}
	return array.Member{}, fmt.Errorf("pick one array with FILE:NAME; the file holds %v", ms)
}

func (r *request) archive(ms members, err error) (*array.Data, error) {
	if err != nil {
		return nil, err
	}
	if len(ms) == 0 {
		return nil, errors.New("the file holds no arrays")
	}
	if len(ms) == 1 && ms[0].Name == "" && usable(ms[0]) {
		return r.single(ms[0].Load)
	}
	chosen, err := r.choose(ms)
	if err != nil {
		return nil, err
	}
	data := &array.Data{}
	if data.Matrix, err = chosen.Load(); err != nil {
		return nil, err
	}
	data.Matrix = r.turned(data.Matrix)
	if r.name == "" && len(ms) > 1 {
		data.Notef("read the array %q (pick another with FILE:NAME)", chosen.Name)
	}
	if r.role == asRegression {
		err = r.pair(data, ms.where(func(m array.Member) bool { return m.Name != chosen.Name }))
	}
	return data, err
}

func (r *request) choose(ms members) (array.Member, error) {
	if r.name != "" {
		return ms.named(r.name)
	}
	if r.role == asVector {
		return ms.obvious(isVector)
	}
	m, err := ms.obvious(isMatrix)
	if err == nil {
		return m, nil
	}
	// Collections keep coordinates and other dense extras beside one sparse
	// matrix, and data sets call their features X or A.
	plain := ms.where(func(m array.Member) bool {
		if r.role == asRegression || r.role == asFeatures {
			return usable(m) && slices.Contains([]string{"a", "x", "data"}, leaf(m))
		}
		return usable(m) && m.Sparse && leaf(m) == "a"
	})
	if len(plain) > 1 {
		plain = plain.where(isMatrix)
	}
	if len(plain) == 1 {
		return plain[0], nil
	}
	return m, err
}

// pair finds the response among the other members. With none, or with a
// target that is a number, it is left to be one of the matrix's columns.
func (r *request) pair(data *array.Data, others members) error {
	found := others.where(func(m array.Member) bool { return leaf(m) == "b" || table.IsResponse(leaf(m)) })
	alone := len(found)+len(others.where(isVector))+len(others.where(isMatrix)) == 0
	if _, err := strconv.Atoi(r.target); err == nil || r.target == "" && alone {
		return nil
	}
	rows, _ := data.Matrix.Dims()
	if len(found) != 1 {
		found = others.where(func(m array.Member) bool { return isVector(m) && m.Rows*m.Cols == rows })
	}
	if r.target != "" {
		m, err := others.named(r.target)
		if err != nil {
			return fmt.Errorf("--target: %w", err)
		}
		found = members{m}
	} else if len(found) != 1 || !usable(found[0]) {
		return fmt.Errorf("name the response with --target; beside the matrix of %d rows the file holds %v", rows, others)
	} else {
		data.Notef("the response is the array %q (set with --target)", found[0].Name)
	}
	b, err := found[0].Load()
	if err == nil {
		err = r.checkValues(b)
	}
	if err == nil {
		data.Response, err = flatten(b)
	}
	if err != nil {
		return fmt.Errorf("array %q: %w", found[0].Name, err)
	}
	data.ResponseName = found[0].Name
	return CheckShapes(data.Matrix, data.Response)
}
