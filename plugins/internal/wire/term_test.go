package wire

import (
	"reflect"
	"testing"

	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/plugins/internal/pb"
)

func TestPointerToAStockTermCrossesAsData(t *testing.T) {
	box := terms.Box{Lower: []float64{0, 1}, Upper: []float64{2, 3}}
	var d Decoder
	if got := d.Term(Codec{}.Term(&box, 0), 2); !reflect.DeepEqual(got, box) || d.Err != nil {
		t.Errorf("got %v, %v", got, d.Err)
	}
}

func TestSimplexCrossesAsDataThatAnOlderReaderMayIgnore(t *testing.T) {
	var d Decoder
	m := Codec{}.Term(terms.Simplex{}, 0)
	if got := d.Term(m, 2); got != (terms.Simplex{}) || m.Kind != pb.Term_OPAQUE {
		t.Errorf("%v was read as %v", m, got)
	}
	// A type that embeds it may have changed it.
	m = Codec{}.Term(struct{ terms.Simplex }{}, 0)
	if m.Simplex || !m.Mirrored {
		t.Errorf("a type of one's own went as %v", m)
	}
}
