package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func expect(t *testing.T, path, want string, files int) {
	t.Helper()
	got, _ := os.ReadFile(path)
	entries, _ := os.ReadDir(filepath.Dir(path))
	if string(got) != want || len(entries) != files {
		t.Errorf("got %q among %d files, want %q among %d", got, len(entries), want, files)
	}
}

func TestFullDiskLeavesTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	if err := WriteBytes(path, []byte("old")); err != nil {
		t.Fatal(err)
	}
	err := Write(path, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<20))
		expect(t, path, "old", 2) // what a kill at this moment would leave
		return syscall.ENOSPC
	})
	if !errors.Is(err, syscall.ENOSPC) {
		t.Errorf("got %v", err)
	}
	expect(t, path, "old", 1)
}

func TestLeftoverOfAKilledWriterIsRemoved(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	if err := errors.Join(os.WriteFile(path+partialMark+"DEAD", nil, 0o600), WriteBytes(path, []byte("new"))); err != nil {
		t.Fatal(err)
	}
	expect(t, path, "new", 1)
}

func TestLinkIsFollowed(t *testing.T) {
	target, link := filepath.Join(t.TempDir(), "file"), filepath.Join(t.TempDir(), "link")
	if err := errors.Join(WriteBytes(target, nil), os.Symlink(target, link)); err != nil {
		t.Skip(err)
	}
	if err := WriteBytes(link, []byte("new")); err != nil {
		t.Fatal(err)
	}
	expect(t, target, "new", 1)
}

func TestFolderIsNotReplaced(t *testing.T) {
	if CheckWritable(t.TempDir()) == nil {
		t.Error("a folder passed as a file")
	}
}
