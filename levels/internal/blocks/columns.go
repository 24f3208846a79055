package blocks

import "github.com/magma-opt/magma/framework/linalg"

// Shifted reports whether column j of a is column i moved down by one place.
func Shifted(a *linalg.Sparse, i, j int) bool {
	index, values := a.Index, a.Value
	from, to := a.Ptr[j], a.Ptr[j+1]
	back := from - a.Ptr[i]
	if to-back != a.Ptr[i+1] {
		return false
	}
	for k := from; k < to; k++ {
		if index[k] != index[k-back]+1 || values[k] != values[k-back] {
			return false
		}
	}
	return true
}

// AddColumns adds A'x to dst, for as many columns from the given one as dst is long.
func AddColumns(dst []float64, a *linalg.Sparse, x []float64, from int) {
	index := a.Index
	values := a.Value[:len(index)]
	k := a.Ptr[from]
	for i, end := range a.Ptr[from+1:][:len(dst)] {
		sum := dst[i]
		for ; k < end; k++ {
			sum += values[k] * x[index[k]]
		}
		dst[i] = sum
	}
}
