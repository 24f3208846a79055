package limit

import "testing"

func TestMemoryBoundsMatrices(t *testing.T) {
	if err := Dense(40000, 8824, 1); err != nil {
		t.Errorf("the paper's dictionary is refused: %v", err)
	}
	if Dense(Dimension, Dimension, 8) == nil || Sparse(1, 1, 1<<55) == nil {
		t.Error("an exabyte is accepted")
	}
}
