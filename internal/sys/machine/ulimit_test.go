package machine

import (
	"fmt"
	"math"
	"testing"
	"testing/fstest"
)

func TestUlimitMemory(t *testing.T) {
	const mib, withC = 1 << 20, "7f00-7f01 r-xp 0 08:01 1 /usr/lib/libc.so.6\n"
	for name, c := range map[string]struct {
		addresses, data any
		maps            string
		limit, free     int64
	}{
		"unlimited":               {"unlimited", "unlimited", withC, math.MaxInt64, math.MaxInt64},
		"ulimit -v":               {4000 * mib, "unlimited", "", 4000 * mib, (4000 - 1000 - 128) * mib},
		"ten more threads from C": {4000 * mib, "unlimited", withC, 4000 * mib, (4000 - 1000 - 128 - 10*(64+2)) * mib},
		"ulimit -d":               {4000 * mib, 1000 * mib, "", 1000 * mib, (1000 - 100 - 128) * mib},
		"room for a small job":    {1080 * mib, "unlimited", withC, 1080 * mib, (10 + 64) * mib},
		"used up":                 {900 * mib, "unlimited", "", 900 * mib, 64 * mib},
	} {
		root := fstest.MapFS{
			"proc/self/limits": {Data: fmt.Appendf(nil, "Limit  Soft Limit  Hard Limit  Units\nMax data size  %v  unlimited  bytes\n"+
				"Max stack size  2097152  unlimited  bytes\nMax address space  %v  unlimited  bytes\n", c.data, c.addresses)},
			"proc/self/status": {Data: []byte("Name:\tmerw\nVmSize:\t 1024000 kB\nVmData:\t 102400 kB\nThreads:\t5\n")},
			"proc/self/maps":   {Data: []byte(c.maps)},
		}
		if limit, free := ulimitMemory(root, 12); limit != c.limit || free != c.free {
			t.Errorf("%s: got %d and %d free, want %d and %d", name, limit, free, c.limit, c.free)
		}
	}
}
