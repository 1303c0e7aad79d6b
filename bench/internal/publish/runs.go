package publish

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// run is a file of records, with the reason, if any, why it may not be published.
type run struct {
	path, id string
	records  []record.Record
	flaw     error
}

func readRun(path string) run {
	// merw bench names a file after its run, so even an unreadable one has its place in time.
	r := run{path: path, id: filepath.Base(path)}
	var cut string
	if r.records, cut, r.flaw = record.ReadFile(path); r.flaw != nil {
		return r
	}
	if len(r.records) > 0 {
		r.id = slices.MaxFunc(r.records, compareRuns).Run
	}
	switch invalid := slices.IndexFunc(r.records, func(r record.Record) bool { return !r.Valid }); {
	case strings.HasSuffix(strings.ToLower(path), record.UnfinishedSuffix):
		r.flaw = refusal.Errorf("%s is unfinished: repeat its merw bench command to resume it", path)
	case cut != "":
		r.flaw = refusal.Errorf("%s ends in a record that is cut off: copy it again, or delete that line", path)
	case len(r.records) == 0:
		r.flaw = refusal.Errorf("%s has no records: run merw bench", path)
	case invalid >= 0:
		r.flaw = refusal.Errorf("%s has an invalid result in record %d: mend the cause and run merw bench again", path, invalid+1)
	}
	return r
}

func compareRuns(a, b record.Record) int { return cmp.Compare(a.Run, b.Run) }

func readNamedRun(path string) ([]record.Record, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, refusal.Errorf("%s is a folder: name a record file, or use --from for the latest run in it", path)
	}
	r := readRun(path)
	return r.records, r.flaw
}

// latestRun warns of each later run that it passes over.
func (f Folder) latestRun() ([]record.Record, error) {
	var paths []string
	if _, err := os.Stat(f.Local); !os.IsNotExist(err) {
		if paths, err = dataset.Find(f.Local); err != nil {
			return nil, err
		}
	}
	var latest run
	var flawed []run
	for _, path := range paths {
		switch r := readRun(path); {
		case r.flaw != nil:
			r.records = nil
			flawed = append(flawed, r)
		case r.id >= latest.id:
			latest = r
		}
	}
	for _, r := range flawed {
		if r.id >= latest.id {
			f.Warn("passed over a run: " + r.flaw.Error())
		}
	}
	if latest.records == nil {
		return nil, refusal.Errorf("no finished, valid run in %s: run merw bench, or use --tables-only", f.Local)
	}
	f.Note("publishing " + latest.path)
	return latest.records, nil
}
