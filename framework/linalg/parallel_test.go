package linalg

import "testing"

func TestBlocksCoverEachItemOnce(t *testing.T) {
	for _, n := range []int{0, 1, 7, 64, 1001} {
		for _, unit := range []int{1, 4, 64} {
			blocks, size := split(n, n*grain, unit, fewBlocks)
			if blocks > fewBlocks || size%unit != 0 {
				t.Errorf("%d items in units of %d: %d blocks of %d", n, unit, blocks, size)
			}
			next := 0
			for b := range blocks {
				from, to := span(b, size, n)
				if from != next || to <= from {
					t.Errorf("%d items in units of %d: block %d is [%d, %d)", n, unit, b, from, to)
				}
				next = to
			}
			if next != n {
				t.Errorf("%d items in units of %d: the blocks end at %d", n, unit, next)
			}
		}
	}
}
