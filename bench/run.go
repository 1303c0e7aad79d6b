package bench

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/sys/machine"
)

// DefaultDir is where records go, and where [Publish] looks for them.
const DefaultDir = "results/local"

// Settings are the flags of merw bench. The zero value is the quick preset on every registered
// backend that runs here.
type Settings struct {
	Preset    string   // "quick" or "full"; it decides whatever is left zero
	Suites    []string // from [Suites]
	Widths    []int
	Models    []string // from [Models], for the solve and widest suites
	Backends  []string
	ISAs      []string // instruction sets, for the backends that have a choice
	Device    int      // which GPU
	Threads   int
	Precision string // "f64" or "f32"
	Reduction string // of whole jobs: "none", "flip" or "sublattice"; empty for the fastest
	Samples   int    // timings of each case
	MaxMemory int64  // in bytes
	Label     string // the name of this machine in the records
	// PeerRunner is the command that runs other software for the peer suites.
	PeerRunner []string

	// The rest does not change what is measured, so a resumed run may differ in it.

	// Executable is the path of a merw command that has the backends to be timed. The suites memory,
	// widest and peer-solve start it for each job, and are refused without it.
	Executable string    `json:"-"`
	Dir        string    `json:"-"` // for the records; empty for DefaultDir
	Fresh      bool      `json:"-"` // do not resume an interrupted run
	JSON       bool      `json:"-"` // print the records in place of the table
	Log        io.Writer `json:"-"` // for notes and progress; nil for os.Stderr
}

// Suites lists what can be measured, in the order in which it runs.
func Suites() []string { return slices.Clone(record.Suites) }

// Run times the backends, checks every result, prints a table to out, and saves the records. It
// resumes an interrupted run that had the same settings. It fails if any result is invalid.
func Run(ctx context.Context, settings Settings, out io.Writer) error {
	p, err := newPlan(settings)
	if err != nil {
		return err
	}
	groups, err := p.groups()
	if err != nil {
		return err
	}
	s := session{plan: p, printer: printer{stdout: out, stderr: p.Log, json: p.JSON}, total: len(slices.Concat(groups...))}
	defer func() { s.bar.Clear() }()
	s.machine.Description = machine.Describe()
	s.machine.Label = cmp.Or(strings.TrimSpace(p.Label), defaultLabel(s.machine.Description))
	if s.journal, err = openJournal(p.Dir, fingerprint(settings, s.machine), p.Fresh); err != nil {
		return err
	}
	defer s.unlock()
	for _, note := range p.notes {
		s.note(note)
	}
	if len(s.records) > 0 {
		s.note(fmt.Sprintf("resuming after %d records; --fresh starts over", len(s.records)))
	}

	var unshown group
	for i, g := range groups {
		err, unshown = s.do(ctx, g), append(unshown, g...)
		// The Pareto front is known only when the memory suite is over.
		if suite := g[0].Suite; err != nil || suite != record.Memory || i+1 == len(groups) || groups[i+1][0].Suite != suite {
			err, unshown = cmp.Or(err, s.show(unshown)), nil
		}
		if err != nil {
			return fmt.Errorf("%w; %d records are kept in %s, and the same command resumes", err, len(s.records), s.unfinishedPath())
		}
	}
	path, err := s.finish()
	if err != nil {
		return err
	}
	s.note(fmt.Sprintf("%d records saved in %s", len(s.records), path))
	invalid := dataset.Filter(s.records, func(r record.Record) bool { return !r.Valid })
	if len(invalid) > 0 {
		first := invalid[0]
		return fmt.Errorf("%d of %d results are invalid, first %s on %s at %s: %s",
			len(invalid), len(s.records), first.Suite, first.Backend, first.Place(), first.Failure)
	}
	return nil
}

func defaultLabel(d machine.Description) string {
	name := strings.NewReplacer("(R)", "", "(TM)", "", " Processor", "", " CPU", "", " @", "").Replace(d.CPU)
	return fmt.Sprintf("%s, %d threads", name, d.Threads)
}

// session is a run under way.
type session struct {
	printer
	*journal
	plan        *plan
	machine     record.Machine
	done, total int
}

func (s *session) find(c record.Case) int {
	return slices.IndexFunc(s.records, func(r record.Record) bool { return r.Case == c })
}

func (s *session) do(ctx context.Context, g group) error {
	pending := dataset.Filter(g, func(t trial) bool { return s.find(t.Case) < 0 })
	pending = slices.DeleteFunc(pending, func(t trial) bool {
		reason := s.plan.outpaced(t.Case, s.records)
		if reason != "" && !slices.Contains(s.plan.notes, reason) {
			s.plan.notes = append(s.plan.notes, reason)
			s.note(reason)
		}
		return reason != ""
	})
	s.done += len(g) - len(pending)
	for _, batch := range s.plan.batches(pending) {
		s.starting(batch[0].Case, s.done, s.total)
		entrants, err := s.plan.measure(ctx, batch)
		if err != nil {
			return err
		}
		var records []record.Record
		for _, e := range entrants {
			if e.unavailable() {
				s.note(fmt.Sprintf("skipped %s at %s: %v", e.Backend, e.Place(), e.err))
				continue
			}
			r := e.record()
			r.Format, r.Run, r.Time = record.Format, s.run, time.Now().UTC().Truncate(time.Second)
			r.Machine, r.Build, r.Failure = s.machine, machine.CurrentBuild(), withoutPaths(r.Failure)
			records = append(records, r)
		}
		if err := s.add(records); err != nil {
			return err
		}
		s.done += len(batch)
	}
	return nil
}

// withoutPaths keeps a message from naming the user's folders in a record.
func withoutPaths(message string) string {
	words := strings.Fields(message)
	for i, word := range words {
		words[i] = word[strings.LastIndexAny(word, `/\`)+1:]
	}
	return strings.Join(words, " ")
}

func (s *session) show(g group) error {
	if g[0].Suite == record.Memory {
		dataset.New(s.records) // marks the Pareto front
	}
	var records []record.Record
	for _, t := range g {
		if i := s.find(t.Case); i >= 0 {
			records = append(records, s.records[i])
		}
	}
	return s.finished(records)
}
