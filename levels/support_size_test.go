package levels

import "testing"

func TestSubsetSizesFollowTheirFormulas(t *testing.T) {
	for what, c := range map[string]struct{ got, want int }{
		"a last level":              {got: lastSize(2000, 20_000), want: 400},
		"one with few rows":         {got: lastSize(61, 20_000), want: 152},
		"a middle level":            {got: middleSize(400, 20_000, 2), want: 1200},
		"one with another under it": {got: middleSize(400, 20_000, 3), want: 2400},
		"one with very many":        {got: middleSize(400, 20_000, 1000), want: 5000},
	} {
		if c.got != c.want {
			t.Errorf("%s has %d columns, want %d", what, c.got, c.want)
		}
	}
}
