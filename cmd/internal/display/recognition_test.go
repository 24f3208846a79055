package display

import (
	"strings"
	"testing"

	"github.com/mattn/go-runewidth"

	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/framework"
)

func TestRecognitionFitsTheScreen(t *testing.T) {
	deep := strings.Repeat("folder/", 20)
	for _, c := range []struct{ probe, person, want string }{
		{"new/00_yaleB30.pgm", "yaleB30", "  new/00_yaleB30.pgm  yaleB30 ?    yaleB30  "},
		{deep + "day 2.png", "ada", ".../folder/day 2.png  ada ?        ada  "},
		{deep + "7.png", "Ada King of Lovelace", "/7.png  Ada King of Lovelace ?    0.10"},
		{deep + "7.png", "Ada " + strings.Repeat("of ", 30) + "Lovelace", "Lovelace ?"},
		{strings.Repeat("写真", 30), strings.Repeat("山田", 30), "山田 ?"},
		{strings.Repeat("\x1b", 30), "ada", `\x1b  ada ?`},
	} {
		var out strings.Builder
		ranking := []result.Candidate{{Person: c.person}, {Person: c.person}}
		Recognition(&out, []result.Probe{
			{Probe: c.probe, Identity: &c.person, Ranking: ranking, Margin: 0.1, Ambiguous: true, Status: framework.Converged},
			{Probe: "bad.png", Status: result.BadInput},
		})
		for line := range strings.Lines(out.String()) {
			if runewidth.StringWidth(strings.TrimSuffix(line, "\n")) > 80 {
				t.Errorf("too wide: %s", line)
			}
		}
		if !strings.Contains(out.String(), c.want) || !strings.Contains(out.String(), "? marks") {
			t.Errorf("want %q and a key in\n%s", c.want, &out)
		}
	}
}
