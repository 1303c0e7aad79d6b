package machine

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestCgroupMemory(t *testing.T) {
	for name, c := range map[string]struct {
		files       map[string]string
		limit, free int64
	}{
		"no control groups": {nil, math.MaxInt64, math.MaxInt64},
		"unlimited":         {map[string]string{"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "max\n"}, math.MaxInt64, math.MaxInt64},
		"container, with cache to give back": {map[string]string{
			"proc/self/cgroup":             "0::/\n",
			"sys/fs/cgroup/memory.max":     "1000\n",
			"sys/fs/cgroup/memory.current": "700\n",
			"sys/fs/cgroup/memory.stat":    "anon 100\ninactive_file 400\nactive_file 200\n",
		}, 1000, 900},
		"limit on a batch job above the step": {map[string]string{
			"proc/self/cgroup":                  "0::/job/step\n",
			"sys/fs/cgroup/job/step/memory.max": "900\n",
			"sys/fs/cgroup/job/memory.max":      "1000\n",
			"sys/fs/cgroup/job/memory.current":  "600\n",
		}, 900, 400},
		"version 1, mounted at the container's group": {map[string]string{
			"proc/self/cgroup":                           "5:cpu,cpuacct:/x\n4:memory:/docker/abc\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "2000\n",
			"sys/fs/cgroup/memory/memory.usage_in_bytes": "2100\n",
		}, 2000, 0},
	} {
		root := fstest.MapFS{}
		for path, content := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(content)}
		}
		if limit, free := cgroupMemory(root); limit != c.limit || free != c.free {
			t.Errorf("%s: got %d and %d free, want %d and %d", name, limit, free, c.limit, c.free)
		}
	}
}
