//go:build unix

package atomicfile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestDescriptorIsAddedTo(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log")
	log, err := os.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	defer func(stdout *os.File) { os.Stdout, _ = stdout, log.Close() }(os.Stdout)
	os.Stdout = log
	_, _ = log.WriteString("a")
	err = WriteBytes("/dev/stdout", []byte("b"))
	_, _ = log.WriteString("c")
	if err := errors.Join(err, WriteBytes(fmt.Sprint("/dev/fd/", log.Fd()), []byte("d"))); err != nil {
		t.Fatal(err)
	}
	expect(t, path, "abcd", 1)

	input, _ := os.Open(path)
	defer input.Close()
	if WriteBytes(fmt.Sprint("/dev/fd/", input.Fd()), []byte("e")) == nil {
		t.Error("a file that is open for reading was written")
	}
}

func TestPipeAndDeviceAreWrittenInPlace(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "pipe")
	// The check must return although nothing reads yet.
	if err := errors.Join(syscall.Mkfifo(pipe, 0o600), CheckWritable(pipe), CheckWritable(os.DevNull)); err != nil {
		t.Fatal(err)
	}
	if !IsStream(pipe) || !IsStream(os.DevNull) || IsStream(pipe+"2") || IsStream(t.TempDir()) {
		t.Fatal("streams are not told from files")
	}
	written := make(chan error)
	go func() { written <- errors.Join(WriteBytes(pipe, []byte("new")), WriteBytes(os.DevNull, []byte("new"))) }()
	expect(t, pipe, "new", 1)
	if err := <-written; err != nil {
		t.Error(err)
	}
}
