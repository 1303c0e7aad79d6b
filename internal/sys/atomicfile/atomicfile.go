// Package atomicfile replaces files so that a crash or a full disk leaves the old content whole, and
// keeps two runs from working on one file.
package atomicfile

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/internal/sys/textfile"
)

const partialMark = ".merw-partial-"

// Write replaces the file with what write produces, or leaves it as it was. A read-only file is refused.
// A device or a pipe is written in place.
func Write(path string, write func(io.Writer) error) error {
	t := resolve(path)
	err := t.check()
	switch {
	case err == nil && t.stream():
		err = t.appendTo(write)
	case err == nil:
		err = t.replace(write)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, textfile.WithoutPath(err)) // not the partial file's name
	}
	return nil
}

// WriteBytes replaces the file with the content.
func WriteBytes(path string, content []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// CheckWritable refuses, before long work, a file that Write could not create or may not replace.
func CheckWritable(path string) error {
	t := resolve(path)
	err := t.check()
	if err == nil && !t.stream() {
		var partial *os.File
		if partial, err = t.createPartial(); err == nil {
			err = errors.Join(partial.Close(), os.Remove(partial.Name()))
		}
	}
	if err != nil {
		return refusal.Errorf("cannot write %s: %w; name another file", path, textfile.WithoutPath(err))
	}
	return nil
}

// CheckApart refuses an output that is one of the inputs, under any name. The name "-" stands for
// standard output, and among the inputs for standard input.
func CheckApart(output string, inputs ...string) error {
	written := regularFile(output, os.Stdout)
	for _, input := range inputs {
		if os.SameFile(regularFile(input, os.Stdin), written) {
			return refusal.Errorf("%s would replace the input %s: name another file", output, input)
		}
	}
	return nil
}

// regularFile is nil for what does not exist, and for a terminal or other stream, which may serve both ways.
func regularFile(path string, standard *os.File) fs.FileInfo {
	info, err := os.Stat(path)
	if path == "-" {
		info, err = standard.Stat()
	}
	if err != nil || !info.Mode().IsRegular() {
		return nil
	}
	return info
}

// appendTo uses the standard streams themselves, so that what is printed there later follows in order.
func (t target) appendTo(write func(io.Writer) error) (err error) {
	file := map[string]*os.File{"1": os.Stdout, "2": os.Stderr}[t.descriptor]
	if file == nil {
		if file, err = os.OpenFile(t.path, os.O_WRONLY|os.O_APPEND, 0); err != nil {
			return err
		}
		defer func() { err = cmp.Or(err, file.Close()) }()
	}
	buffered := bufio.NewWriter(file)
	return cmp.Or(write(buffered), buffered.Flush())
}

// createPartial opens a new file beside the target.
func (t target) createPartial() (*os.File, error) {
	mode := fs.FileMode(0o666)
	if t.info != nil {
		mode = t.info.Mode().Perm()
	}
	return os.OpenFile(t.path+partialMark+rand.Text()[:8], os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
}

func (t target) replace(write func(io.Writer) error) error {
	partial, err := t.createPartial()
	if err != nil {
		return err
	}
	removeLeftovers(t.path, partial.Name())
	buffered := bufio.NewWriter(partial)
	if err = cmp.Or(write(buffered), buffered.Flush(), partial.Sync(), partial.Close()); err == nil {
		err = os.Rename(partial.Name(), t.path)
	}
	if err != nil {
		_ = os.Remove(partial.Name())
		return err
	}
	if dir, err := os.Open(filepath.Dir(t.path)); err == nil {
		_ = dir.Sync() // not every system can; the file is whole either way
		_ = dir.Close()
	}
	return nil
}

// removeLeftovers deletes the partial files of killed writers, which can be gigabytes.
func removeLeftovers(target, keep string) {
	dir := filepath.Dir(target)
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if name := entry.Name(); strings.HasPrefix(name, filepath.Base(target)+partialMark) && name != filepath.Base(keep) {
			_ = os.Remove(filepath.Join(dir, name))
		}
	}
}
