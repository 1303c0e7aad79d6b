package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/merw-bench/merw/internal/sys/refusal"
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

func TestLinkToAFileYetToComeIsFollowed(t *testing.T) {
	folder := t.TempDir()
	if err := os.Symlink("file", filepath.Join(folder, "link")); err != nil {
		t.Skip(err)
	}
	if err := WriteBytes(filepath.Join(folder, "link"), []byte("new")); err != nil {
		t.Fatal(err)
	}
	expect(t, filepath.Join(folder, "file"), "new", 2)
}

func TestReadOnlyFileIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte("old"), 0o444); err != nil {
		t.Fatal(err)
	}
	for _, err := range []error{CheckWritable(path), WriteBytes(path, []byte("new"))} {
		if !errors.Is(err, refusal.Err) || !errors.Is(err, errReadOnly) {
			t.Errorf("got %v", err)
		}
	}
	expect(t, path, "old", 1)
}

func TestOutputIsKeptApartFromStandardInput(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	file, err := os.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	defer func(stdin *os.File) { os.Stdin, _ = stdin, file.Close() }(os.Stdin)
	os.Stdin = file
	if err := CheckApart(path, "absent", "-"); !errors.Is(err, refusal.Err) {
		t.Errorf("got %v", err)
	}
	if err := errors.Join(CheckApart(path+"2", "-", ""), CheckApart(os.DevNull, os.DevNull)); err != nil {
		t.Error(err)
	}
}
