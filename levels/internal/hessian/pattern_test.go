package hessian

import "testing"

// checkColouring tests what lets one difference give all the columns of a colour.
func checkColouring(t *testing.T, p *pattern) {
	t.Helper()
	for i := range p.q.Cols {
		seen := map[uint8]bool{}
		near, _ := p.q.Column(i)
		for _, j := range near {
			if seen[p.colour[j]] || int(p.colour[j]) >= p.colours {
				t.Fatalf("colour %d of %d is out of place in row %d", p.colour[j], p.colours, i)
			}
			seen[p.colour[j]] = true
		}
	}
}

func TestNoRowHasAColourTwice(t *testing.T) {
	for _, c := range []struct {
		sizes           offset
		radius, colours int
	}{
		{sizes: offset{1, 1, 20}, radius: 1, colours: 3},
		{sizes: offset{1, 8, 11}, radius: 1, colours: 9},
		{sizes: offset{1, 8, 11}, radius: 2, colours: 25},
		{sizes: offset{4, 5, 6}, radius: 1, colours: 27},
	} {
		p := stencilPattern(c.sizes, cube(c.sizes, c.radius))
		if p.colours != c.colours {
			t.Errorf("%+v took %d colours", c, p.colours)
		}
		checkColouring(t, p)
		checkColouring(t, graphPattern(p.q))
	}
	sizes := offset{6, 6, 6}
	if stencilPattern(sizes, cube(sizes, 2)) != nil {
		t.Error("a stencil of 125 points was coloured")
	}
}
