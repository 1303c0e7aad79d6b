package console

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Progress is a line that shows long work, on a terminal only.
type Progress struct {
	bar     *progressbar.ProgressBar
	started time.Time
}

// NewProgress is a bar over total steps, or a spinner if total is -1.
func NewProgress(w io.Writer, total int) *Progress {
	file, isFile := w.(*os.File)
	visible := isFile && term.IsTerminal(int(file.Fd()))
	return &Progress{started: time.Now(), bar: progressbar.NewOptions(total,
		progressbar.OptionSetWriter(w), progressbar.OptionSetVisibility(visible),
		progressbar.OptionSetWidth(20), progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(true),
		progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionThrottle(100*time.Millisecond),
	)}
}

// Show stays silent about work that is over in a moment.
func (p *Progress) Show(done int, description string) {
	if time.Since(p.started) > 300*time.Millisecond {
		p.bar.Describe(description)
		_ = p.bar.Set(done) // a failure to draw is no reason to stop
	}
}

// Clear makes room for other output.
func (p *Progress) Clear() {
	if p != nil && p.bar.IsStarted() {
		_ = p.bar.Clear()
	}
}
