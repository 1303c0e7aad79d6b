// Package publish keeps a folder of results: the records of each machine, and a page and plots that
// follow from those alone.
package publish

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/merw-bench/merw/bench/internal/plain"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/sys/atomicfile"
)

// Folder is where results are published.
type Folder struct {
	Dir   string
	Local string // holds the runs that are not published, and may be inside Dir
	Note  func(string)
	Warn  func(string)
}

// change gives a file its content, or removes it if that is nil.
type change struct {
	path    string
	content []byte
}

// Publish takes the records of the named files.
func (f Folder) Publish(paths []string) error {
	var records []record.Record
	for _, path := range paths {
		run, err := readNamedRun(path)
		if err != nil {
			return err
		}
		records = append(records, run...)
	}
	return f.update(records, false)
}

// PublishLatest takes the latest local run that is finished and valid, but none of its suites that
// a later run has already replaced.
func (f Folder) PublishLatest() error {
	records, err := f.latestRun()
	if err != nil {
		return err
	}
	return f.update(records, true)
}

// Regenerate takes no new records.
func (f Folder) Regenerate() error { return f.update(nil, false) }

// Check writes nothing, and fails if Regenerate would.
func (f Folder) Check() error {
	changes, err := f.plan(nil, false)
	if err != nil || len(changes) == 0 {
		return err
	}
	for _, c := range changes {
		f.Note("differs: " + c.path)
	}
	return fmt.Errorf("%s out of step with the records, first %s: run merw publish --tables-only", plain.Count(len(changes), "generated file"), changes[0].path)
}

// update plans every change before it makes the first, so that a refusal leaves the folder as it was.
func (f Folder) update(records []record.Record, keepLater bool) error {
	if err := f.checkPage(); err != nil {
		return err
	}
	changes, err := f.plan(records, keepLater)
	if err != nil {
		return err
	}
	for _, c := range changes {
		verb := "wrote "
		if c.content == nil {
			verb, err = "removed ", os.Remove(c.path)
		} else if err = os.MkdirAll(filepath.Dir(c.path), 0o777); err == nil {
			err = atomicfile.WriteBytes(c.path, c.content)
		}
		if err != nil {
			return err
		}
		f.Note(verb + c.path)
	}
	if len(changes) == 0 {
		f.Note(f.Dir + " is up to date")
	}
	return nil
}

func (f Folder) plan(records []record.Record, keepLater bool) ([]change, error) {
	shelf, err := f.readShelf()
	if err != nil {
		return nil, err
	}
	taken, err := shelf.take(records, keepLater)
	if err != nil {
		return nil, err
	}
	generated, err := f.generate(shelf.records())
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(append(taken, generated...), change.done), nil
}

// done overlooks line ends, which git may have converted.
func (c change) done() bool {
	present, err := os.ReadFile(c.path)
	return err == nil && c.content != nil && bytes.Equal(withLF(present), withLF(c.content))
}

func withLF(text []byte) []byte { return bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")) }
