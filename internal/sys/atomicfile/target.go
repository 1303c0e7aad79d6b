package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"github.com/merw-bench/merw/internal/sys/refusal"
)

var errReadOnly = refusal.Errorf("it is read-only")

// descriptorPath matches the names of a process's open files, to which /dev/stdout and its like lead.
var descriptorPath = regexp.MustCompile(`^/(?:dev|proc/\d+(?:/task/\d+)?)/fd/(\d+)$`)

// target is where a path leads.
type target struct {
	path string
	info fs.FileInfo // nil if there is no such file yet
	// descriptor is the number of the open file that the path names, if it names one.
	descriptor string
}

// resolve follows links one at a time, since the link of a descriptor must not be followed: the shell
// may have opened that file for appending.
func resolve(path string) target {
	const mostLinks = 40
	t := target{path: path}
	if info, err := os.Stat(path); err == nil {
		t.info = info
	}
	for range mostLinks {
		folder, name := filepath.Split(t.path)
		folder, err := filepath.EvalSymlinks(folder + ".")
		if err != nil {
			break
		}
		if match := descriptorPath.FindStringSubmatch(filepath.Join(folder, name)); match != nil {
			t.descriptor = match[1]
			break
		}
		link, err := os.Readlink(t.path)
		if err != nil {
			break
		}
		if t.path = link; !filepath.IsAbs(link) {
			t.path = folder + string(filepath.Separator) + link
		}
	}
	return t
}

func (t target) stream() bool {
	return t.info != nil && !t.info.IsDir() && (t.descriptor != "" || !t.info.Mode().IsRegular())
}

// IsStream reports whether the path names a device, a pipe or an open descriptor such as /dev/stdout.
// Write adds to those in place, and what it wrote cannot be read back.
func IsStream(path string) bool { return resolve(path).stream() }

// check finds what forbids writing. It opens no stream, since the reader of a pipe would take that for its end.
func (t target) check() error {
	// The mode of a descriptor's link says how it was opened.
	info, err := os.Lstat(t.path)
	switch {
	case err != nil:
		return nil
	case info.IsDir():
		return errors.New("it is a folder")
	case info.Mode().Perm()&0o222 == 0: // which would not stop the superuser, nor anyone's rename
		return errReadOnly
	case t.stream():
		return nil
	case !info.Mode().IsRegular():
		return errors.New("its links go round in a circle")
	}
	file, err := os.OpenFile(t.path, os.O_WRONLY, 0)
	if errors.Is(err, fs.ErrPermission) {
		return errReadOnly
	}
	if err == nil {
		return file.Close()
	}
	return nil
}
