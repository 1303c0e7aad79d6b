package machine

import (
	"bytes"
	"io/fs"
	"math"
	"slices"
	"strings"
)

// ulimitMemory finds the tighter of ulimit -v and ulimit -d on Linux, and the room left under them. Both are
// MaxInt64 if there is none. They count addresses, and not the memory that is touched.
func ulimitMemory(root fs.FS, threads int) (limit, free int64) {
	limit, free = math.MaxInt64, math.MaxInt64
	limits, _ := fs.ReadFile(root, "proc/self/limits") // a missing file means no limit
	soft := func(name string) (int64, bool) {
		_, rest, _ := strings.Cut(string(limits), name)
		return number(strings.Fields(rest), 0)
	}
	const (
		heapArena    = 64 << 20 // by which Go's heap grows; it maps twice that to align one
		mallocArena  = 64 << 20 // which glibc reserves for each thread, and does not count as data
		usualStack   = 8 << 20
		spareThreads = 3 // of the Go runtime
	)
	for _, kind := range []struct {
		limit, usage string
		perThread    int64
	}{{"Max address space", "VmSize:", mallocArena}, {"Max data size", "VmData:", 0}} {
		bound, limited := soft(kind.limit)
		if !limited {
			continue
		}
		status := readWords(root, "proc/self/status")
		kibibytes, _ := number(status, slices.Index(status, kind.usage)+1)
		room, reserve := max(0, bound-kibibytes<<10), int64(2*heapArena)
		if maps, _ := fs.ReadFile(root, "proc/self/maps"); bytes.Contains(maps, []byte("/libc")) { // then it starts the threads
			running, _ := number(status, slices.Index(status, "Threads:")+1)
			stack, limited := soft("Max stack size")
			if !limited {
				stack = usualStack
			}
			reserve += max(0, int64(threads+spareThreads)-running) * (stack + kind.perThread)
		}
		// A small job needs less than that reserve: threads share arenas when they get no more, and the heap has its first.
		limit, free = min(limit, bound), min(free, max(room-reserve, room/8+heapArena))
	}
	return limit, free
}
