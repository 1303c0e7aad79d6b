// Package scripts tests the Makefile's parts.
package scripts

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// mocks stand first on the PATH. Like the real ones, pip has no release 12.0 for ARM, and the binding does
// not compile with the header of some future release.
var mocks = map[string]string{
	"uname":    `case $1 in -m) echo "${MOCK_ARCH:-x86_64}";; *) echo Linux;; esac`,
	"ldconfig": `[ -n "$MOCK_NO_DRIVER" ] || echo "libcuda.so.1 (libc6) => /lib/libcuda.so.1"`,
	"cc":       `case $* in *-fPIC*) cat >/dev/null;; esac`,
	"ar":       `touch "$2"`,
	"go": `case $* in
		"env CGO_ENABLED") echo "${CGO_ENABLED:-1}";;
		*gorgonia.org/cu) ! grep -q 'VERSION 99' .tools/cuda/include/cuda.h;;
		*./cmd/merw) echo "built with [$(echo $4)]"; mkdir -p bin; printf '#!/bin/sh\necho timings\n' >bin/merw; chmod +x bin/merw;;
		esac`,
	"python3": `[ -z "$MOCK_NO_PIP" ] || exit 1
		while [ "$1" != --target ]; do shift; done
		case $MOCK_ARCH$3 in aarch64*==12.0.*) exit 1;; esac
		mkdir -p "$2/nvidia/cuda_runtime/include"
		echo "#define CUDA_VERSION 12000 // from pip" >"$2/nvidia/cuda_runtime/include/cuda.h"`,
}

func TestMakeBenchBuildsCUDAWherePossible(t *testing.T) {
	makePath, err := exec.LookPath("make")
	if err != nil || runtime.GOOS == "windows" {
		t.Skip("needs make and a shell")
	}
	const noPip = "MOCK_NO_PIP=1"
	for name, c := range map[string]struct {
		toolkits map[string]int // the release of the header in each folder
		env      []string
		header   string // a part of the one that the build takes
		notice   string
		fails    bool
	}{
		"CUDA 12 without pip":     {toolkits: map[string]int{"a/include": 12090}, env: []string{noPip}, header: "VERSION 12090"},
		"CUDA 13 without pip":     {toolkits: map[string]int{"a/include": 13000}, env: []string{noPip}, header: "VERSION 13000"},
		"toolkit for ARM":         {toolkits: map[string]int{"b c/targets/sbsa-linux/include": 13010}, env: []string{noPip, "MOCK_ARCH=aarch64"}, header: "VERSION 13010"},
		"pip":                     {header: "from pip"},
		"pip on ARM":              {env: []string{"MOCK_ARCH=aarch64"}, header: "from pip"},
		"a second toolkit serves": {toolkits: map[string]int{"a/include": 99000, "b c/include": 12040}, env: []string{noPip}, header: "VERSION 12040"},
		"unfit toolkit, and pip":  {toolkits: map[string]int{"a/include": 99000}, header: "from pip"},
		"unfit toolkit":           {toolkits: map[string]int{"a/include": 99000}, env: []string{noPip}, notice: "does not build with"},
		"CUDA 11 without pip":     {toolkits: map[string]int{"a/include": 11080}, env: []string{noPip}, notice: "no cuda.h of release 12"},
		"no compiler":             {env: []string{"CC=absent"}, notice: "no C compiler"},
		"no cgo":                  {env: []string{"CGO_ENABLED=0"}, notice: "CGO_ENABLED=1"},
		"no driver":               {env: []string{"MOCK_NO_DRIVER=1"}},
		"not wanted":              {env: []string{"CUDA=0"}},
		"demanded":                {env: []string{"MOCK_NO_DRIVER=1", "CUDA=1"}, header: "from pip"},
		"demanded in vain":        {env: []string{noPip, "CUDA=1"}, fails: true},
	} {
		dir := t.TempDir()
		write := func(path, content string) {
			path = filepath.Join(dir, path)
			if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil || os.WriteFile(path, []byte(content), 0o777) != nil {
				t.Fatal("cannot write", path)
			}
		}
		for command, script := range mocks {
			write("mocks/"+command, "#!/bin/sh\n"+script)
		}
		for folder, release := range c.toolkits {
			write(folder+"/cuda.h", fmt.Sprintln("#define CUDA_VERSION", release))
		}
		scripts, _ := filepath.Abs(".")
		if err := os.Symlink(scripts, filepath.Join(dir, "scripts")); err != nil {
			t.Fatal(err)
		}
		command := exec.Command(makePath, "--silent", "-f", filepath.Join(scripts, "..", "Makefile"), "bench", "BLAS=0", "MPI=0")
		command.Dir = dir
		command.Env = append([]string{"PATH=" + dir + "/mocks:" + os.Getenv("PATH"), "CUDA_DIRS=a:b c"}, c.env...)
		output, err := command.CombinedOutput()

		header, _ := os.ReadFile(filepath.Join(dir, ".tools/cuda/include/cuda.h"))
		_, last, ran := strings.Cut(string(output), "timings\n")
		switch {
		case (err != nil) != c.fails || ran == c.fails:
			t.Errorf("%s: error %v", name, err)
		case strings.Contains(string(output), "built with [cuda ") != (c.header != "") || !strings.Contains(string(header), c.header):
			t.Errorf("%s: want CUDA from %q, and the header is %.40q", name, c.header, header)
		case strings.Contains(last, "WITHOUT CUDA") != (c.notice != "") || !strings.Contains(last, c.notice):
			t.Errorf("%s: want the notice %q at the end", name, c.notice)
		default:
			continue
		}
		t.Logf("%s", output)
	}
}
