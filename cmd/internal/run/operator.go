package run

import (
	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/host"
)

// Operator is one from another session than the problem's.
type Operator struct {
	framework.TransferOperator
	Name string
	PID  int
}

// putIn returns a method with op in the place of its operator, if it has one, and tells the outcome.
func (op *Operator) putIn(method framework.Method, o *Outcome) framework.Method {
	switch m := method.(type) {
	case framework.MAGMA:
		m.Operator = op.TransferOperator
		method = m
	case framework.Classic:
		m.Operator = op.TransferOperator
		method = m
	case framework.MISTA:
		m.Operator = op.TransferOperator
		method = m
	default:
		return method
	}
	o.Parts.Operator = op.Name
	o.Plugins = append(o.Plugins, result.Plugin{Name: op.Name, Kind: string(host.Operator), PID: op.PID})
	return method
}
