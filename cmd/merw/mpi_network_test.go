//go:build mpi

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// testNetwork is hosts in network namespaces, joined by a bridge in one more. It has no way in or out.
type testNetwork struct {
	t     *testing.T
	hosts []string
	// login runs a command on a host, as ssh would.
	login string
}

func (n *testNetwork) namespace(host string) string {
	return fmt.Sprintf("merw%d-%s", os.Getpid(), host)
}

func (n *testNetwork) ip(format string, args ...any) []byte {
	n.t.Helper()
	command := exec.Command("ip", strings.Fields(fmt.Sprintf(format, args...))...)
	output, err := command.CombinedOutput()
	if err != nil {
		n.t.Fatalf("%v: %v: %s\nThis test needs root and iproute2.", command.Args, err, output)
	}
	return output
}

func writeFile(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o700); err != nil {
		t.Fatal(err)
	}
	return path
}

// newTestNetwork lasts until the test ends, and so does every process on its hosts.
func newTestNetwork(t *testing.T, hosts ...string) *testNetwork {
	n, dir, names := &testNetwork{t: t, hosts: hosts}, t.TempDir(), "127.0.0.1 localhost\n"
	add := func(host string) string {
		n.ip("netns add %s", n.namespace(host))
		t.Cleanup(func() {
			n.killAll(host)
			n.ip("netns delete %s", n.namespace(host))
		})
		return n.namespace(host)
	}
	hub := add("hub")
	n.ip("-n %s link add bridge0 up type bridge", hub)
	for i, host := range hosts {
		own, address := add(host), fmt.Sprint("192.0.2.", i+1) // from the range for examples
		n.ip("-n %s link add %s up master bridge0 type veth peer name eth0 netns %s", hub, host, own)
		n.ip("-n %s address add %s/24 dev eth0", own, address)
		n.ip("-n %s link set eth0 up", own)
		n.ip("-n %s link set lo up", own)
		names += address + " " + host + "\n"
	}
	// The command has mounts of its own under ip netns exec.
	n.login = writeFile(t, filepath.Join(dir, "login"), fmt.Sprintf(`#!/bin/sh
while [ "${1#-}" != "$1" ]; do shift; done
host=$1
shift
exec ip netns exec %s$host unshare --uts sh -c "hostname $host && mount --bind %s /etc/hosts || exit; $*"
`, n.namespace(""), writeFile(t, filepath.Join(dir, "hosts"), names)))
	return n
}

// on is the command line that becomes the given one on a host.
func (n *testNetwork) on(host string, args ...string) []string {
	line := []string{n.login, host, "exec"}
	for _, arg := range args {
		line = append(line, "'"+strings.ReplaceAll(arg, "'", `'\''`)+"'")
	}
	return line
}

// processes lists those on a host. With a name, it keeps only that program.
func (n *testNetwork) processes(host, name string) (pids []int) {
	for field := range strings.FieldsSeq(string(n.ip("netns pids %s", n.namespace(host)))) {
		program, _ := os.ReadFile("/proc/" + field + "/comm")
		if pid, err := strconv.Atoi(field); err == nil && (name == "" || string(program) == name+"\n") {
			pids = append(pids, pid)
		}
	}
	return pids
}

func (n *testNetwork) killAll(host string) {
	for _, pid := range n.processes(host, "") {
		_ = syscall.Kill(pid, syscall.SIGKILL) // it may have ended
	}
}

// setLink cuts or mends the cable of a host. It does so behind the bridge, so packets vanish without notice.
func (n *testNetwork) setLink(host string, works bool) {
	n.ip("-n %s link set %s %s", n.namespace("hub"), host, map[bool]string{true: "master bridge0", false: "nomaster"}[works])
}

func (n *testNetwork) sentBytes(host string) int64 {
	var links []struct {
		Stats64 struct{ Tx struct{ Bytes int64 } }
	}
	if err := json.Unmarshal(n.ip("-n %s -json -stats link show eth0", n.namespace(host)), &links); err != nil {
		n.t.Fatal(err)
	}
	return links[0].Stats64.Tx.Bytes
}
