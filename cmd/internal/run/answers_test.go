package run

import (
	"slices"
	"testing"
)

func TestAnswersOfPathThatMayEndEarly(t *testing.T) {
	for _, points := range []int{2, 3, 7} {
		a, err := newAnswers(3, points)
		if err != nil {
			t.Fatal(err)
		}
		a.add([]float64{1, 0, 3})
		a.add([]float64{4, 5, 0})
		data, cols := a.matrix()
		if want := []float64{1, 4, 0, 5, 3, 0}; cols != 2 || !slices.Equal(data, want) {
			t.Errorf("with room for %d: %d columns of %v, want 2 of %v", points, cols, data, want)
		}
	}
}
