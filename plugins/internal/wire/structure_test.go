package wire

import (
	"reflect"
	"testing"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

func TestUnknownsCrossBothWays(t *testing.T) {
	q := linalg.FromTriplets(2, 2, []int32{0, 1}, []int32{0, 1}, []float64{1, 2})
	unknowns := framework.Unknowns{Kinds: []int32{0, 1}, NearNull: linalg.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 6}, linalg.RowMajor)}
	s := framework.Structure{Size: 2, Graph: q, Unknowns: unknowns, Slow: true}
	var d Decoder
	if got := d.Structure(Codec{}.Structure(s, framework.Uses{Graph: true})); !reflect.DeepEqual(got, s) || d.Err != nil {
		t.Errorf("got %+v, %v", got, d.Err)
	}
	transfer := &framework.Transfer{P: q, Sigma: 1, Unknowns: unknowns}
	if got := d.Transfer(Codec{}.Transfer(transfer)); !reflect.DeepEqual(got, transfer) || d.Err != nil {
		t.Errorf("got %+v, %v", got, d.Err)
	}
	m := Codec{}.Transfer(transfer)
	m.Unknowns.NearNull.Cols++
	d.Transfer(m)
	if d.Err == nil {
		t.Error("a matrix with too few entries was accepted")
	}
}
