package machine

import (
	"io/fs"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
)

// cgroupFiles names the memory controller's files in one version of Linux control groups.
type cgroupFiles struct {
	mount, limit, usage string
	cache               [2]string // keys of memory.stat for the file cache, which the kernel gives back
}

var (
	cgroupV1 = cgroupFiles{"sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes",
		[2]string{"total_inactive_file", "total_active_file"}}
	cgroupV2 = cgroupFiles{"sys/fs/cgroup", "memory.max", "memory.current", [2]string{"inactive_file", "active_file"}}
)

// cgroupMemory finds the tightest limit on this process, and the least room left under any limit.
// Both are MaxInt64 if there is none. Batch systems set the limit on an ancestor group, and a
// container sees its own group as the root, so every level counts.
func cgroupMemory(root fs.FS) (limit, free int64) {
	limit, free = math.MaxInt64, math.MaxInt64
	for _, membership := range readWords(root, "proc/self/cgroup") {
		fields := strings.SplitN(membership, ":", 3)
		if len(fields) < 3 {
			continue
		}
		files := cgroupV2
		if fields[1] != "" {
			if !slices.Contains(strings.Split(fields[1], ","), "memory") {
				continue
			}
			files = cgroupV1
		}
		for group := path.Join("/", fields[2]); ; group = path.Dir(group) {
			if groupLimit, used, limited := files.read(root, path.Join(files.mount, group)); limited {
				limit, free = min(limit, groupLimit), min(free, max(0, groupLimit-used))
			}
			if group == "/" {
				break
			}
		}
	}
	return limit, free
}

func (f cgroupFiles) read(root fs.FS, dir string) (limit, used int64, limited bool) {
	limit, limited = number(readWords(root, path.Join(dir, f.limit)), 0)
	used, _ = number(readWords(root, path.Join(dir, f.usage)), 0)
	stat := readWords(root, path.Join(dir, "memory.stat"))
	for _, key := range f.cache {
		cache, _ := number(stat, slices.Index(stat, key)+1)
		used -= cache
	}
	return limit, max(0, used), limited
}

func readWords(root fs.FS, name string) []string {
	content, _ := fs.ReadFile(root, name) // a missing file means no limit
	return strings.Fields(string(content))
}

func number(words []string, index int) (int64, bool) {
	if index >= len(words) {
		return 0, false
	}
	n, err := strconv.ParseInt(words[index], 10, 64)
	return n, err == nil
}
