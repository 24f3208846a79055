package process

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/magma-opt/magma/plugins/internal/pb"
)

const (
	// mailboxLimit is how long a call waits at the mailbox, deaf to all else.
	mailboxLimit = 20 * time.Millisecond
	// A plugin that stays stopped for stoppedChecks looks in a row has failed.
	checkEvery    = 500 * time.Millisecond
	stoppedChecks = 4
)

// Callback answers a reply that asks for an operator, or for a call on a lent level.
// It may call this plugin in turn.
type Callback func(*pb.Reply) *pb.Call

// Call sends c and returns its reply, whose error is left to the caller.
//
// Once ctx is done the plugin is told so, and calls go on only for the time of
// grace. That lets a prompt plugin hand back its progress as a part in the host
// would. After that a call is abandoned, and Settle must precede the next.
func (p *Process) Call(ctx context.Context, grace time.Duration, c *pb.Call, callback Callback) (*pb.Reply, error) {
	c.Cancelled = ctx.Err() != nil
	if c.Cancelled && p.patience(grace) <= 0 {
		return nil, ctx.Err()
	}
	if p.logger.IsTrace() {
		defer p.trace(c, time.Now())
	}
	return p.exchange(ctx, grace, c, callback)
}

func (p *Process) trace(c *pb.Call, began time.Time) {
	p.logger.Trace("answered", "call", c.Op.String(), "took", time.Since(began).String())
}

// Settle waits for the end of a call that was abandoned, during which the
// plugin may still write to its vectors.
func (p *Process) Settle(ctx context.Context, grace time.Duration) error {
	if ctx.Err() == nil {
		p.expired = time.Time{}
	}
	for p.err == nil && p.abandoned > 0 {
		if !p.pending { // The call under this one is over, and its question is still open.
			p.send(refusal())
		}
		if _, err := p.await(ctx, grace, nil); err != nil {
			return err
		}
		p.abandoned--
	}
	return p.err
}

// refusal is the ANSWER to a question from a call that has been abandoned.
func refusal() *pb.Call {
	return &pb.Call{Op: pb.Op_ANSWER, Error: &pb.Error{Kind: pb.Error_STATUS, Status: "interrupted"}}
}

// patience returns what is left of the grace, given that the context is done.
func (p *Process) patience(grace time.Duration) time.Duration {
	if p.expired.IsZero() {
		p.expired = time.Now()
	}
	return grace - time.Since(p.expired)
}

func (p *Process) exchange(ctx context.Context, grace time.Duration, c *pb.Call, callback Callback) (*pb.Reply, error) {
	p.last++
	p.open = append(p.open, p.last)
	p.send(c)
	r, err := p.await(ctx, grace, callback)
	if err != nil {
		p.abandoned++
	}
	return r, err
}

// send does not block, since the plugin has read all that was sent before.
func (p *Process) send(c *pb.Call) {
	c.Id, p.pending = p.open[len(p.open)-1], true
	if !p.link.Post(c) {
		p.write(c)
	}
}

// write leaves a failure to be seen by read.
func (p *Process) write(c *pb.Call) {
	p.sending.Lock()
	defer p.sending.Unlock()
	_ = p.stream.Send(c)
}

// await returns the reply to the innermost open call, and serves its callbacks meanwhile.
func (p *Process) await(ctx context.Context, grace time.Duration, callback Callback) (*pb.Reply, error) {
	depth := len(p.open) - 1
	for {
		r := new(pb.Reply)
		ok, err := p.link.Wait(r, mailboxLimit)
		if err != nil {
			return nil, p.Break("sent a reply that cannot be read: %v", err)
		}
		if !ok {
			if r, err = p.receive(ctx, grace); err != nil {
				return nil, err
			}
		}
		if r.Id != p.open[depth] {
			return nil, p.Break("answered call %d when asked call %d", r.Id, p.open[depth])
		}
		p.pending = false
		if r.Callback == 0 && r.Ask == nil {
			p.open = p.open[:depth]
			return r, nil
		}
		answer := refusal()
		if callback != nil {
			answer = callback(r)
		}
		if innerIsOpen := len(p.open) > depth+1; innerIsOpen {
			return nil, cmp.Or(p.err, ctx.Err(), context.Canceled)
		}
		answer.Op = pb.Op_ANSWER
		p.send(answer)
	}
}

// receive waits for a reply on the stream.
func (p *Process) receive(ctx context.Context, grace time.Duration) (*pb.Reply, error) {
	check := time.NewTicker(checkEvery)
	defer check.Stop()
	var giveUp <-chan time.Time
	for done, stops := ctx.Done(), 0; ; {
		select {
		case r, ok := <-p.replies:
			if !ok {
				p.err = p.lost(p.broken)
			}
			return r, p.err
		case <-done:
			// This can block, behind a large call that a stopped plugin has not read.
			go p.write(&pb.Call{Id: p.last, Op: pb.Op_CANCEL})
			done, giveUp = nil, time.After(p.patience(grace))
		case <-giveUp:
			return nil, fmt.Errorf("%w: plugin %s had not answered", ctx.Err(), p.Name)
		case <-check.C:
			stops++
			if p.child == nil || !stopped(p.PID()) {
				stops = 0
			} else if stops == stoppedChecks {
				return nil, p.Break("was stopped by a signal")
			}
		}
	}
}

func (p *Process) read(ctx context.Context) {
	defer close(p.replies)
	defer p.ended.Store(true)
	for {
		var r *pb.Reply
		r, p.broken = p.stream.Recv()
		if p.broken != nil {
			return
		}
		select {
		case p.replies <- r:
		case <-ctx.Done():
			return
		}
	}
}

// Lost returns the failure of a plugin whose stream has ended, and otherwise nil.
// It makes no call, so it also finds one that died while idle.
func (p *Process) Lost() error {
	if !p.ended.Load() {
		return nil
	}
	return p.lost(p.broken)
}

// Break is Fail for a fault after which the plugin cannot be called again.
func (p *Process) Break(format string, args ...any) error {
	p.err = p.Fail(format, args...)
	return p.err
}
