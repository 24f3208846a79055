package stock

import (
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/part"
)

// Parts returns the stock coarse models, smoothers, coarse solvers and methods.
func Parts() part.Group {
	return part.Stock(
		smoother("none", "no smoothing", nil),

		method("magma", "multilevel cycles inside an accelerated method, with its O(1/k^2) bound", framework.MAGMA{}),
		method("agm", "accelerated gradient and mirror steps, on one level", framework.AGM{}),
	)
}

func smoother(name, summary string, s framework.Smoother) part.Group {
	return part.Of(part.Smoother, name, summary, s)
}

func method(name, summary string, m framework.Method) part.Group {
	return part.Of(part.Method, name, summary, m)
}

// WithCycle gives a multilevel method its cycle, and the AGM that it may call.
// It returns nil for a method that runs on one level.
func WithCycle(m framework.Method, c framework.Cycle, agm framework.Method) framework.Method {
	switch m := m.(type) {
	case framework.MAGMA:
		m.Cycle, m.Coupling = c, agm
		return m
	}
	return nil
}
