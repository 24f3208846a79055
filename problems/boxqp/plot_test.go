package boxqp

import (
	"strconv"
	"strings"
	"testing"
)

func TestGridAxesShowWholeIndices(t *testing.T) {
	for n, want := range map[int]string{
		1:    "1",
		3:    "1 2 3",
		9:    "1 2 4 6 8",
		255:  "1 50 100 150 200 250",
		1023: "1 200 400 600 800 1000",
	} {
		var labels []string
		for _, tick := range indexTicks(n) {
			if tick.Label != strconv.FormatFloat(tick.Value, 'f', -1, 64) {
				t.Errorf("the label %s stands at %v", tick.Label, tick.Value)
			}
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("%d points have the labels %s, want %s", n, got, want)
		}
	}
}
