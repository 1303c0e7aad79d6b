package publish

import (
	"bytes"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/plain"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/document"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// shelf is the published records, in memory.
type shelf struct {
	Folder
	files    map[string][]record.Record // by path
	folderOf map[string]string          // by label
	occupied map[string]bool            // names in Dir, in lower case, that a new machine cannot have
}

// windowsDevice matches the names that Windows allows no file or folder.
var windowsDevice = regexp.MustCompile(`^(con|prn|aux|nul|com\d|lpt\d)$`)

func (f Folder) readShelf() (*shelf, error) {
	s := &shelf{Folder: f, files: map[string][]record.Record{}, folderOf: map[string]string{}, occupied: map[string]bool{"local": true, document.PlotFolder: true}}
	entries, err := os.ReadDir(f.Dir)
	if err != nil && !os.IsNotExist(err) {
		return nil, refusal.Errorf("cannot read the published results: %w; choose another --to", err)
	}
	local, _ := os.Stat(f.Local)
	for _, entry := range entries {
		dir, name := filepath.Join(f.Dir, entry.Name()), strings.ToLower(entry.Name())
		if info, _ := entry.Info(); s.occupied[name] || !entry.IsDir() || os.SameFile(info, local) {
			s.occupied[name] = true
		} else if err := s.readMachine(dir); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *shelf) readMachine(dir string) error {
	paths, err := dataset.Find(dir)
	if err != nil {
		return err
	}
	for _, path := range paths {
		records, cut, err := record.ReadFile(path)
		if err != nil {
			return err
		}
		if cut != "" {
			return refusal.Errorf("%s ends in a record that is cut off: restore the file, or delete it and publish again", path)
		}
		s.files[path], s.occupied[strings.ToLower(filepath.Base(dir))] = records, true
		if len(records) > 0 {
			s.folderOf[records[0].Machine.Label] = dir
		}
	}
	return nil
}

// folder is where a machine is published. Labels with the same slug get different folders.
func (s *shelf) folder(label string) string {
	if s.folderOf[label] == "" {
		name := plain.Slug(label)
		if s.occupied[name] || windowsDevice.MatchString(name) {
			name = plain.DistinctSlug(label)
		}
		s.folderOf[label], s.occupied[name] = filepath.Join(s.Dir, name), true
	}
	return s.folderOf[label]
}

func suiteFile(suite string) string {
	if plain.Slug(suite) != suite || windowsDevice.MatchString(suite) {
		suite = plain.DistinctSlug(suite)
	}
	return suite + ".jsonl"
}

// take replaces the suites that the records hold, on their machines.
func (s *shelf) take(records []record.Record, keepLater bool) (changes []change, err error) {
	for _, group := range dataset.GroupBy(dataset.New(records).Standing, func(r *record.Record) [2]string { return [2]string{r.Machine.Label, r.Suite} }) {
		path := filepath.Join(s.folder(group[0].Machine.Label), suiteFile(group[0].Suite))
		var suite []record.Record
		for _, r := range group {
			suite = append(suite, *r)
		}
		if present := s.files[path]; keepLater && len(present) > 0 && slices.MaxFunc(present, compareRuns).Run > slices.MaxFunc(suite, compareRuns).Run {
			s.Warn("kept " + path + ", which is from a later run: name the older file to replace it")
			continue
		}
		var content bytes.Buffer
		if err := record.Write(&content, suite...); err != nil {
			return nil, err
		}
		s.files[path], changes = suite, append(changes, change{path, content.Bytes()})
	}
	return changes, nil
}

func (s *shelf) records() (all []record.Record) {
	for _, path := range slices.Sorted(maps.Keys(s.files)) {
		all = append(all, s.files[path]...)
	}
	return all
}
