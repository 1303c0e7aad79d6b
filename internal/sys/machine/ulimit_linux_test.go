package machine

import (
	"os"
	"slices"
	"syscall"
	"testing"
)

func TestFreeMemoryCanBeMappedUnderAUlimit(t *testing.T) {
	const room = 512 << 20
	var before syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_AS, &before); err != nil || Ulimited() {
		t.Skip("there is a limit already", err)
	}
	status := readWords(os.DirFS("/"), "proc/self/status")
	kibibytes, _ := number(status, slices.Index(status, "VmSize:")+1)
	if err := syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{Cur: uint64(kibibytes<<10 + room), Max: before.Max}); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = syscall.Setrlimit(syscall.RLIMIT_AS, &before) }()

	free := FreeMemory()
	mapped, err := syscall.Mmap(-1, 0, int(free), syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	if err != nil || free > room || !Ulimited() {
		t.Fatalf("%d of %d bytes are free: %v", free, room, err)
	}
	_ = syscall.Munmap(mapped)
}
