package dataset

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Load reads record files, and those that Find finds in folders. It refuses to return nothing.
func Load(paths []string, warn func(string)) ([]record.Record, error) {
	var all []record.Record
	for _, path := range paths {
		files, err := Find(path)
		if err != nil {
			return nil, err
		}
		before := len(all)
		for _, file := range files {
			records, warning, err := record.ReadFile(file)
			if err != nil {
				return nil, err
			}
			if warning != "" {
				warn(warning)
			}
			if len(all)+len(records) > record.MaxRecords {
				return nil, refusal.Errorf("%s brings the records to more than %d: name fewer files", file, record.MaxRecords)
			}
			all = append(all, records...)
		}
		if len(all) == before && len(paths) > 1 {
			warn("no records in " + path)
		}
	}
	if len(all) == 0 {
		return nil, refusal.Errorf("no records in %s: name the .jsonl files that merw bench writes, or their folder", strings.Join(paths, ", "))
	}
	return all, nil
}

// Find returns a file itself, or the .jsonl files at any depth of a folder, in order of name.
func Find(path string) (files []string, err error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{path}, nil // reading it says what is wrong
	}
	// With the separator, a path that is itself a link to a folder is entered.
	err = filepath.WalkDir(path+string(filepath.Separator), func(file string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		// macOS keeps the attributes of x.jsonl in ._x.jsonl when it packs or copies a folder.
		if name := entry.Name(); !strings.EqualFold(filepath.Ext(name), ".jsonl") || strings.HasPrefix(name, "._") {
			return nil
		}
		if info, err := os.Stat(file); err != nil || info.Mode().IsRegular() {
			files = append(files, file)
		}
		return nil
	})
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, refusal.Errorf("cannot read %s: %w", pathErr.Path, pathErr.Err)
	}
	return files, err
}
