package operators

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/params"
)

func TestSupportKeepsWhatASortWould(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		scores, levels, inUse := make([]float64, 1+rng.IntN(2000)), 1+rng.IntN(3000), 0
		for j := range scores {
			if scores[j] = float64(rng.IntN(levels)); rng.IntN(10) == 0 {
				scores[j], inUse = math.Inf(1), inUse+1
			}
		}
		transfer, err := framework.BuildTransfer(context.Background(), Support{}, framework.Structure{Size: len(scores), Scores: scores})
		if err != nil {
			t.Fatal(err)
		}
		order := linalg.Sequence(len(scores))
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(scores[j], scores[i]) })
		want := order[:min(len(order), max(60, 3*inUse/2))]
		slices.Sort(want)
		if !slices.EqualFunc(transfer.P.Index, want, func(i int32, j int) bool { return int(i) == j }) {
			t.Fatalf("of %d scores it kept %v, want %v", len(scores), transfer.P.Index, want)
		}
	}
}

func TestSupportRefusesParametersWhenTheyAreSet(t *testing.T) {
	if _, err := params.With(Support{}, map[string]string{"growth": "0.1"}); err == nil {
		t.Error("a subset that shrinks was accepted")
	}
}

func TestSupportNeedsScores(t *testing.T) {
	if _, err := (Support{}).Build(context.Background(), framework.Structure{Size: 5}); err == nil {
		t.Error("it ran without scores")
	}
}
