package proxy

import (
	"cmp"
	"fmt"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/plugins/internal/contract"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/remote"
	"github.com/magma-opt/magma/plugins/internal/wire"
	"github.com/magma-opt/magma/problems/boxqp"
)

// level is a plugin's level. If the plugin only declares its data, the host makes the
// level from them, as it would for a Go problem with the same seam.
type level struct {
	*remote.Level
	made declared // nil unless the level is declared
}

// declared is a level that the host has made.
type declared interface {
	framework.Level
	// remake fetches the data again.
	remake() error
}

func newLevel(p *Plugin) *level { return &level{Level: remote.New(p, p.group.run)} }

// face returns the level for the driver, after the first Update. Its error is the reason
// why declared data are no level.
func (l *level) face() (framework.Level, error) {
	switch from := (source{l.Level}); {
	case !l.State.Declared:
		return l.Face(), nil
	case l.State.Seam == pb.Level_LINEAR_SEAM:
		l.made = &linearLevel{source: from}
	default:
		l.made = &quadraticLevel{source: from}
	}
	return l.made, l.made.remake()
}

// change takes in a later state, from the reply to op.
func (l *level) change(op pb.Op, m *pb.Level) error {
	before := l.State
	err := remote.Decode(l.Peer, op, func(d *wire.Decoder) {
		l.Update(d, m)
		sameKind := m.GetDeclared() == before.Declared && (!before.Declared || m.Seam == before.Seam)
		d.Check(sameKind, "its level is of another kind than at set-up")
	})
	if err != nil || l.made == nil {
		return err
	}
	return remote.Blame(l.Peer, badLevel, op, l.made.remake())
}

// badLevel is the fault of a plugin whose declared data are no level, once a solve has begun.
const badLevel = "gave a bad level"

// source is the plugin's side of a declared level.
type source struct{ data *remote.Level }

// NewVector implements framework.Remote.
func (source) NewVector(n int) []float64 { return make([]float64, n) }

// Err implements framework.Remote.
func (s source) Err() error { return s.data.Err() }

// Refresh implements remote.Changing.
func (s source) Refresh() int { return int(s.data.Version) }

// Contracts implements contract.Remote.
func (s source) Contracts(x []float64) ([]contract.Finding, error) { return s.data.Contracts(x) }

// missing returns the reason why the plugin gave no data.
func (s source) missing(what string) error {
	if err := s.Err(); err != nil {
		return err
	}
	return fmt.Errorf("the level is declared, but is not %s", what)
}

type linearLevel struct {
	*linear.Level
	source
}

func (l *linearLevel) remake() error {
	m := l.data.Linear()
	if m == nil || m.Complete != nil {
		return l.missing("a linear model with a separable term")
	}
	made, err := linear.NewLevel(*m, l.data.Term())
	if err != nil {
		return cmp.Or(l.Err(), err)
	}
	made.Linear().Version = l.Refresh()
	l.Level = made
	return nil
}

type quadraticLevel struct {
	*boxqp.Level
	source
}

func (l *quadraticLevel) remake() error {
	data, ok := l.data.QuadraticData()
	if !ok {
		return l.missing("a quadratic")
	}
	s := l.data.Structure(framework.Uses{Graph: true})
	made, err := boxqp.New(data.Q, data.C, boxqp.Options{Lower: data.Box.Lower, Upper: data.Box.Upper, Grid: s.Grid})
	if err != nil {
		return err
	}
	made.Unknowns = s.Unknowns
	l.Level = made
	return l.Err()
}
