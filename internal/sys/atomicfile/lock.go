package atomicfile

import (
	"errors"
	"sync"

	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/internal/sys/textfile"
)

const lockMark = ".merw-lock"

// ErrLocked is within the refusal of a file that another run holds.
var ErrLocked = errors.New("is in use by another run of merw")

// Lock claims a file, which need not exist, until unlock is called or the process ends in any way. It does not wait.
//
// Write puts a new file in the place of the old one, so the system's lock is held on an empty file beside
// it, which other machines on a shared file system see too. If a killed run leaves that file, it locks
// nothing, and the next run removes it.
func Lock(path string) (unlock func(), err error) {
	t := resolve(path)
	if t.stream() {
		return nil, refusal.Errorf("%s is a device or a pipe, and cannot be read back: name a regular file", path)
	}
	release, err := hold(t.path + lockMark)
	switch {
	case errors.Is(err, ErrLocked):
		return nil, refusal.Errorf("%s %w: wait for that to end, or name another file", path, err)
	case err != nil:
		return nil, refusal.Errorf("cannot write %s: %w; name another file", path, textfile.WithoutPath(err))
	}
	return sync.OnceFunc(release), nil
}
