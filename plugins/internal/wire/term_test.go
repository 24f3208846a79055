package wire

import (
	"reflect"
	"testing"

	"github.com/magma-opt/magma/framework/terms"
)

func TestPointerToAStockTermCrossesAsData(t *testing.T) {
	box := terms.Box{Lower: []float64{0, 1}, Upper: []float64{2, 3}}
	var d Decoder
	if got := d.Term(Codec{}.Term(&box, 0), 2); !reflect.DeepEqual(got, box) || d.Err != nil {
		t.Errorf("got %v, %v", got, d.Err)
	}
}
