// Package atomicfile replaces files so that a crash or a full disk leaves the old content whole.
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

// Write replaces the file with what write produces, or leaves it as it was.
func Write(path string, write func(io.Writer) error) error {
	if err := replace(path, write); err != nil {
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

// CheckWritable refuses, before long work, a file that Write could not create.
func CheckWritable(path string) error {
	partial, _, err := createPartial(path)
	if err == nil {
		err = errors.Join(partial.Close(), os.Remove(partial.Name()))
	}
	if err != nil {
		return refusal.Errorf("cannot write %s: %w; name another file", path, textfile.WithoutPath(err))
	}
	return nil
}

// CheckApart refuses an output that would replace one of the inputs, under any name.
func CheckApart(output string, inputs ...string) error {
	written, _ := os.Stat(output) // what does not exist is the same as no file
	for _, input := range inputs {
		if read, _ := os.Stat(input); os.SameFile(read, written) {
			return refusal.Errorf("%s would replace the input %s: name another file", output, input)
		}
	}
	return nil
}

// createPartial opens a new file beside the target, which is where any link leads.
func createPartial(path string) (partial *os.File, target string, err error) {
	target, mode := path, fs.FileMode(0o666)
	if info, err := os.Stat(path); err == nil {
		if !info.Mode().IsRegular() {
			return nil, "", errors.New("it is not a regular file")
		}
		mode = info.Mode().Perm()
		if target, err = filepath.EvalSymlinks(path); err != nil {
			return nil, "", err
		}
	}
	partial, err = os.OpenFile(target+partialMark+rand.Text()[:8], os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	return partial, target, err
}

func replace(path string, write func(io.Writer) error) error {
	partial, target, err := createPartial(path)
	if err != nil {
		return err
	}
	removeLeftovers(target, partial.Name())
	buffered := bufio.NewWriter(partial)
	if err = cmp.Or(write(buffered), buffered.Flush(), partial.Sync(), partial.Close()); err == nil {
		err = os.Rename(partial.Name(), target)
	}
	if err != nil {
		_ = os.Remove(partial.Name())
		return err
	}
	if dir, err := os.Open(filepath.Dir(target)); err == nil {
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
