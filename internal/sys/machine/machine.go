// Package machine describes the computer and the memory that this process may use.
package machine

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"runtime"
	"strings"

	"github.com/klauspost/cpuid/v2"
	"github.com/shirou/gopsutil/v4/mem"
)

// Description is the hardware, without anything that names a host or a person.
// Result records store it, so its JSON keys are part of that format.
type Description struct {
	CPU         string `json:"cpu"`
	Threads     int    `json:"threads"` // that this process may use
	MemoryBytes int64  `json:"memory_bytes"`
	L1Bytes     int    `json:"l1_bytes"`
	L2Bytes     int    `json:"l2_bytes"`
	L3Bytes     int    `json:"l3_bytes"`
	Virtual     bool   `json:"virtual"`
	OS          string `json:"os"`
	Arch        string `json:"arch"`
}

// Describe detects the machine. A size that it cannot find is 0.
func Describe() Description {
	cpu := &cpuid.CPU
	d := Description{
		CPU: strings.Join(strings.Fields(cpu.BrandName), " "), Threads: Threads(),
		L1Bytes: max(cpu.Cache.L1D, 0), L2Bytes: max(cpu.Cache.L2, 0), L3Bytes: max(cpu.Cache.L3, 0),
		Virtual: cpu.VM(), OS: runtime.GOOS, Arch: runtime.GOARCH,
	}
	if d.CPU == "" {
		d.CPU = cmp.Or(processorFromSystem("/"), runtime.GOARCH+" CPU")
	}
	if memory, err := mem.VirtualMemory(); err == nil {
		limit, _ := cgroupMemory(os.DirFS("/"))
		d.MemoryBytes = min(int64(memory.Total), limit)
	}
	return d
}

// Threads is how many threads can run at once. The Go runtime derives it from the affinity mask and
// the container's CPU limit.
func Threads() int { return runtime.GOMAXPROCS(0) }

// FreeMemory is what the process can still take without swapping, or passing a container's limit or a ulimit.
func FreeMemory() int64 {
	_, free := cgroupMemory(os.DirFS("/"))
	_, addresses := ulimitMemory(os.DirFS("/"), Threads())
	free = min(free, addresses)
	if memory, err := mem.VirtualMemory(); err == nil {
		free = min(free, int64(min(memory.Available, math.MaxInt64)))
	}
	return free
}

// Ulimited reports whether memory that is mapped and never touched counts against a limit.
func Ulimited() bool {
	limit, _ := ulimitMemory(os.DirFS("/"), Threads())
	return limit < math.MaxInt64
}

// PeakResident is the most memory this process has held, or 0 where the system does not say.
// On Linux, getrusage would include the peak of the parent process.
func PeakResident() int64 {
	status, err := os.ReadFile("/proc/self/status")
	if err != nil {
		return peakFromUsage()
	}
	_, line, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes int64
	if _, err := fmt.Sscan(line, &kibibytes); err != nil {
		return 0
	}
	return kibibytes << 10
}
