package result

import (
	"encoding/json"
	"math"
	"testing"
)

func TestDetailsSurviveJSON(t *testing.T) {
	const want = `[null,"Infinity","-Infinity",0.1,1e-300,"a \"b\""]`
	details := []Detail{{Value: Number(math.NaN())}, {Value: Number(math.Inf(1))}, {Value: Number(math.Inf(-1))}, {Value: 0.1}, {Value: 1e-300}, {Text: `a "b"`}}
	text, err := json.Marshal(details)
	if string(text) != want {
		t.Fatalf("got %s, %v", text, err)
	}
	var back []Detail
	if err := json.Unmarshal(text, &back); err != nil || !math.IsNaN(float64(back[0].Value)) {
		t.Fatalf("got %v, %v", back, err)
	}
	for i := 1; i < len(details); i++ {
		if back[i] != details[i] {
			t.Errorf("%v came back as %v", details[i], back[i])
		}
	}
}
