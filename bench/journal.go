package bench

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/sys/atomicfile"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// journal is the file of a run. Its name marks it as unfinished until the last record is in.
type journal struct {
	run, stem string // the stem is the path without its suffix
	records   []record.Record
	unlock    func()
}

// fingerprint is equal for runs that may continue one another: same request, binary and machine.
func fingerprint(settings Settings, machine record.Machine) string {
	hash := sha256.New()
	_ = json.NewEncoder(hash).Encode([]any{settings, machine}) // plain data always encodes
	executable, _ := os.Executable()
	if file, err := os.Open(executable); err == nil {
		_, _ = io.Copy(hash, file) // a failure only prevents resuming
		_ = file.Close()
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:4])
}

// openJournal takes up the latest unfinished run with this fingerprint, or begins a new one. Until it is unlocked,
// an equal command in that folder is refused, since it would take this run for an interrupted one.
func openJournal(dir, fingerprint string, fresh bool) (*journal, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, refusal.Errorf("cannot keep records: %w; choose another --out", err)
	}
	unlock, err := atomicfile.Lock(filepath.Join(dir, fingerprint))
	if errors.Is(err, atomicfile.ErrLocked) {
		return nil, refusal.Errorf("the same benchmark is running in %s: wait for it, or choose another --out", dir)
	} else if err != nil {
		return nil, refusal.Errorf("%w; choose another --out", err)
	}
	j, err := readJournal(dir, fingerprint, fresh)
	if err != nil {
		unlock()
		return nil, err
	}
	j.unlock = unlock
	return j, nil
}

func readJournal(dir, fingerprint string, fresh bool) (*journal, error) {
	j := &journal{run: time.Now().UTC().Format("20060102T150405.000Z") + "-" + fingerprint}
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if run, found := strings.CutSuffix(entry.Name(), record.UnfinishedSuffix); found && !fresh && strings.HasSuffix(run, "-"+fingerprint) {
			j.run = run
		}
	}
	j.stem = filepath.Join(dir, j.run)
	if _, err := os.Stat(j.unfinishedPath()); err == nil {
		if j.records, _, err = record.ReadFile(j.unfinishedPath()); err != nil {
			return nil, refusal.Errorf("%w, or start over with --fresh", err)
		}
	}
	// Writing now drops a line that a crash cut off, and shows at once if the folder is read-only.
	if err := record.WriteFile(j.unfinishedPath(), j.records); err != nil {
		return nil, refusal.Errorf("%w; choose another --out", err)
	}
	return j, nil
}

func (j *journal) unfinishedPath() string { return j.stem + record.UnfinishedSuffix }

// add appends in one write, and waits for the disk.
func (j *journal) add(records []record.Record) error {
	var lines bytes.Buffer
	if err := record.Write(&lines, records...); err != nil {
		return err
	}
	file, err := os.OpenFile(j.unfinishedPath(), os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	_, err = lines.WriteTo(file)
	j.records = append(j.records, records...)
	return cmp.Or(err, file.Sync(), file.Close())
}

// finish gives the file its final name.
func (j *journal) finish() (path string, err error) {
	path = j.stem + ".jsonl"
	if err := record.WriteFile(j.unfinishedPath(), j.records); err != nil {
		return "", err
	}
	return path, os.Rename(j.unfinishedPath(), path)
}
