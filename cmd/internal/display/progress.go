package display

import (
	"fmt"
	"io"
	"math"
	"os"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/magma-opt/magma/framework"
)

// Progress is a line on standard error that is redrawn a few times a second and
// erased at the end. It is nil, and its methods do nothing, unless standard
// error is a terminal.
type Progress struct {
	delay *time.Timer

	mu    sync.Mutex
	label string
	began time.Time
	// note is put into words only when the line is drawn.
	note     func() string
	fraction float64

	drawing sync.Mutex
	erase   func()
	closed  bool
}

// StartProgress returns a line that appears if the work takes more than a moment.
func StartProgress(label string) *Progress {
	if !term.IsTerminal(int(os.Stderr.Fd())) || os.Getenv("TERM") == "dumb" {
		return nil
	}
	p := &Progress{label: label, began: time.Now()}
	p.delay = time.AfterFunc(200*time.Millisecond, p.show)
	return p
}

func (p *Progress) show() {
	p.drawing.Lock()
	defer p.drawing.Unlock()
	if p.closed {
		return
	}
	locked := func(text func() string) decor.Decorator {
		return decor.Any(func(decor.Statistics) string {
			p.mu.Lock()
			defer p.mu.Unlock()
			return Plain(text())
		})
	}
	line := mpb.New(mpb.WithOutput(os.Stderr), mpb.WithRefreshRate(100*time.Millisecond))
	bar := line.New(0, mpb.BarStyle(), mpb.BarWidth(14), mpb.BarFillerMiddleware(p.filling),
		mpb.PrependDecorators(locked(func() string { return fmt.Sprintf("%s %5.1f s", p.label, time.Since(p.began).Seconds()) })),
		mpb.AppendDecorators(locked(func() string {
			if p.note == nil {
				return ""
			}
			return p.note()
		})))
	p.erase = func() {
		bar.Abort(true)
		line.Wait()
	}
}

// filling draws the bar at p.fraction, which unlike a count may also fall.
func (p *Progress) filling(bar mpb.BarFiller) mpb.BarFiller {
	return mpb.BarFillerFunc(func(w io.Writer, s decor.Statistics) error {
		p.mu.Lock()
		defer p.mu.Unlock()
		s.Total = 1000
		if p.fraction > 0 {
			s.Current = int64(1000 * min(p.fraction, 1))
		}
		return bar.Fill(w, s)
	})
}

// Set replaces the text before the bar, the fraction done, and the text after it.
func (p *Progress) Set(label string, fraction float64, note string) {
	if p != nil {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.label, p.fraction, p.note = label, fraction, func() string { return note }
	}
}

// Count shows that some of a number of things are done.
func (p *Progress) Count(label string, done, total int, things string) {
	if p != nil {
		p.Set(label, float64(done)/float64(total), fmt.Sprintf("%s of %s %s", Count(done), Count(total), things))
	}
}

// Follow returns a recorder that shows a solve: the bar is the way from the
// first certificate to the tolerance, in logarithms.
func (p *Progress) Follow(label string, tolerance float64) framework.Recorder {
	if p == nil {
		return nil
	}
	p.Set(label, 0, "setting up")
	first, cycles := math.NaN(), 0
	return framework.RecorderFunc(func(e framework.Event) {
		if math.IsNaN(e.Objective) {
			return
		}
		if e.Kind == framework.KindStart {
			first = e.Certificate
		}
		p.mu.Lock()
		defer p.mu.Unlock()
		if e.Kind == framework.KindCycle {
			cycles++
		}
		p.fraction = math.Log(first/e.Certificate) / math.Log(first/tolerance)
		p.note = func() string {
			count := "iter " + Count(e.Iteration)
			if cycles > 0 {
				count += "  cycle " + Count(cycles)
			}
			return fmt.Sprintf("%s  F %.6g  cert %s", count, e.Objective, Small(e.Certificate))
		}
	})
}

// Close erases the line.
func (p *Progress) Close() {
	if p == nil {
		return
	}
	p.delay.Stop()
	p.drawing.Lock()
	defer p.drawing.Unlock()
	if !p.closed && p.erase != nil {
		p.erase()
	}
	p.closed = true
}
