package bench

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/sys/machine"
)

// Observer follows a run.
type Observer interface {
	// Note is a remark for the user, such as a backend that was skipped.
	Note(text string)
	// Starting announces a case, after done of total.
	Starting(c record.Case, done, total int)
	// Finished hands over records that belong side by side.
	Finished(records []record.Record) error
}

// Run is a benchmark to be done.
type Run struct {
	Settings
	Dir        string // for the records
	Fresh      bool   // do not resume an interrupted run
	Executable string // merw itself
	Observer   Observer
}

// Do measures every case that an interrupted run with the same settings has not. It fails if any
// result is invalid.
func (r Run) Do(ctx context.Context) error {
	p, err := newPlan(r.Settings, r.Executable)
	if err != nil {
		return err
	}
	return r.follow(ctx, p)
}

func (r Run) follow(ctx context.Context, p *plan) error {
	groups, err := p.groups()
	if err != nil {
		return err
	}
	here := record.Machine{Description: machine.Describe()}
	here.Label = cmp.Or(strings.TrimSpace(r.Label), defaultLabel(here.Description))
	journal, err := openJournal(r.Dir, fingerprint(r.Settings, r.Executable, here), r.Fresh)
	if err != nil {
		return err
	}
	for _, note := range p.notes {
		r.Observer.Note(note)
	}
	if len(journal.records) > 0 {
		r.Observer.Note(fmt.Sprintf("resuming after %d records; --fresh starts over", len(journal.records)))
	}

	s := session{Observer: r.Observer, plan: p, journal: journal, machine: here, build: record.CurrentBuild(), total: len(slices.Concat(groups...))}
	for i, g := range groups {
		err = s.do(ctx, g)
		// The Pareto front is known only when the memory suite is over.
		if suite := g[0].Suite; err != nil || suite != record.Memory || i+1 == len(groups) || groups[i+1][0].Suite != suite {
			err = cmp.Or(err, s.show())
		}
		if err != nil {
			return fmt.Errorf("%w; %d records are kept in %s, and the same command resumes", err, len(journal.records), journal.unfinishedPath())
		}
	}
	path, err := journal.finish()
	if err != nil {
		return err
	}
	r.Observer.Note(fmt.Sprintf("%d records saved in %s", len(journal.records), path))
	invalid := slices.DeleteFunc(slices.Clone(journal.records), func(r record.Record) bool { return r.Valid })
	if len(invalid) > 0 {
		first := invalid[0]
		return fmt.Errorf("%d of %d results are invalid, first %s on %s at width %d: %s",
			len(invalid), len(journal.records), first.Suite, first.Backend, first.Width, first.Failure)
	}
	return nil
}

func defaultLabel(d machine.Description) string {
	name := strings.NewReplacer("(R)", "", "(TM)", "", " Processor", "", " CPU", "", " @", "").Replace(d.CPU)
	return fmt.Sprintf("%s, %d threads", name, d.Threads)
}

// session is a run under way.
type session struct {
	Observer
	plan        *plan
	journal     *journal
	machine     record.Machine
	build       record.Build
	done, total int
	unshown     []record.Case
}

func (s *session) find(c record.Case) int {
	return slices.IndexFunc(s.journal.records, func(r record.Record) bool { return r.Case == c })
}

func (s *session) do(ctx context.Context, g group) error {
	for _, t := range g {
		s.unshown = append(s.unshown, t.Case)
	}
	pending := slices.DeleteFunc(slices.Clone(g), func(t trial) bool { return s.find(t.Case) >= 0 })
	s.done += len(g) - len(pending)
	for _, batch := range s.plan.batches(pending) {
		s.Starting(batch[0].Case, s.done, s.total)
		entrants, err := s.plan.measure(ctx, batch)
		if err != nil {
			return err
		}
		var records []record.Record
		for _, e := range entrants {
			if e.unavailable() {
				s.Note(fmt.Sprintf("skipped %s at width %d: %v", e.Backend, e.Width, e.err))
				continue
			}
			r := e.record()
			r.Format, r.Run, r.Time = record.Format, s.journal.run, time.Now().UTC().Truncate(time.Second)
			r.Machine, r.Build, r.Failure = s.machine, s.build, withoutPaths(r.Failure)
			records = append(records, r)
		}
		if err := s.journal.add(records); err != nil {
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

func (s *session) show() error {
	record.MarkPareto(s.journal.records)
	var records []record.Record
	for _, c := range s.unshown {
		if i := s.find(c); i >= 0 {
			records = append(records, s.journal.records[i])
		}
	}
	s.unshown = nil
	if len(records) == 0 {
		return nil
	}
	return s.Finished(records)
}
