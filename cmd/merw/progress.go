package main

import (
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progress is a line on stderr that shows long work, on a terminal only.
type progress struct {
	bar     *progressbar.ProgressBar
	started time.Time
}

// newProgress is a bar over total steps, or a spinner if total is -1.
func newProgress(total int) *progress {
	visible := term.IsTerminal(int(os.Stderr.Fd()))
	return &progress{started: time.Now(), bar: progressbar.NewOptions(total,
		progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetVisibility(visible),
		progressbar.OptionSetWidth(20), progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(true),
		progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionThrottle(100*time.Millisecond),
	)}
}

// show stays silent about work that is over in a moment.
func (p *progress) show(done int, description string) {
	if time.Since(p.started) > 300*time.Millisecond {
		p.bar.Describe(description)
		_ = p.bar.Set(done) // a failure to draw is no reason to stop
	}
}

// clear makes room for other output.
func (p *progress) clear() {
	if p != nil && p.bar.IsStarted() {
		_ = p.bar.Clear()
	}
}
