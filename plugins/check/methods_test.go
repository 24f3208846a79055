package check_test

import (
	"strings"
	"testing"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/plugins/check"
)

// bowl is |x|^2 / 2 + g.
type bowl struct{ g framework.Term }

func (bowl) Dim() int               { return 3 }
func (b bowl) Term() framework.Term { return b.g }

func (bowl) Eval(grad, x []float64) float64 {
	copy(grad, x)
	return linalg.Dot(x, x) / 2
}

type lacksArgument struct{ bowl }

func (lacksArgument) Structure() framework.Structure { return framework.Structure{} }

type wrongResult struct{ bowl }

func (wrongResult) Lipschitz() float32 { return 1 }

type pointerReceiver struct{ bowl }

func (*pointerReceiver) IsQuadratic() bool { return true }

type halfSeparable struct{ framework.Term }

func (halfSeparable) Near([]float64) terms.Penalty { return terms.Penalty{} }

func TestASlipInAnOptionalMethodIsNamed(t *testing.T) {
	plain := bowl{terms.L1{}}
	for want, l := range map[string]framework.Level{
		"has Structure() framework.Structure, which must be Structure(framework.Uses) framework.Structure": lacksArgument{plain},
		"has Lipschitz() float32, which must be Lipschitz() float64":                                       wrongResult{plain},
		"its IsQuadratic has a pointer receiver":                                                           pointerReceiver{plain},
		"it also needs Conjugate([]float64) float64":                                                       bowl{halfSeparable{terms.L1{}}},
	} {
		if err := check.Level(t.Context(), l).Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%T: got %v, want %q", l, err, want)
		}
	}
	if err := check.Level(t.Context(), &pointerReceiver{plain}).Err(); err != nil {
		t.Error(err)
	}
}
