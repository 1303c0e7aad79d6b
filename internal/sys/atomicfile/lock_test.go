package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/merw-bench/merw/internal/sys/refusal"
)

func TestLockOutlastsWritesAndEndsWithItsProcess(t *testing.T) {
	const variable = "MERW_TEST_LOCKED_FILE"
	if path := os.Getenv(variable); path != "" {
		unlock, err := Lock(path)
		fmt.Println(errors.Join(err, WriteBytes(path, []byte("saved"))))
		_, _ = io.ReadAll(os.Stdin) // until it is killed
		unlock()
		return
	}
	path := filepath.Join(t.TempDir(), "file")
	holder := exec.CommandContext(t.Context(), os.Args[0], "-test.run", t.Name())
	holder.Env = append(os.Environ(), variable+"="+path)
	_, _ = holder.StdinPipe()
	out, _ := holder.StdoutPipe()
	if err := holder.Start(); err != nil {
		t.Skip(err) // as under an emulator
	}
	if line, _ := bufio.NewReader(out).ReadString('\n'); line != "<nil>\n" {
		t.Fatalf("the holder says %q", line)
	}
	if _, err := Lock(path); !errors.Is(err, ErrLocked) || !errors.Is(err, refusal.Err) {
		t.Errorf("beside a live holder: got %v", err)
	}
	_, _ = holder.Process.Kill(), holder.Wait()
	unlock, err := Lock(path)
	if err != nil {
		t.Fatal("after the holder was killed:", err)
	}
	unlock()
	expect(t, path, "saved", 1)
}

func TestLockHasOneHolderAtATime(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	var holders, turns atomic.Int32
	var all sync.WaitGroup
	for range 4 {
		all.Go(func() {
			for range 300 {
				if unlock, err := Lock(path); err == nil {
					if turns.Add(1); holders.Add(1) > 1 {
						t.Error("two hold the lock")
					}
					_, _ = os.Stat(path) // lets the others run
					holders.Add(-1)
					unlock()
				}
			}
		})
	}
	if all.Wait(); turns.Load() == 0 {
		t.Error("nobody got the lock")
	}
	expect(t, path, "", 0)
}
