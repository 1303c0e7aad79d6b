// Command dist builds the release archives and their checksums in dist/. They hold the backends that
// need no C library.
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"cmp"
	"compress/gzip"
	"crypto/sha256"
	"debug/buildinfo"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/merw-bench/merw/internal/sys/atomicfile"
)

var platforms = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64"}

func main() {
	log.SetFlags(0)
	if err := os.MkdirAll("dist", 0o777); err != nil {
		log.Fatal(err)
	}
	var checksums bytes.Buffer
	for _, platform := range platforms {
		name, archive, err := pack(platform)
		if err == nil {
			err = atomicfile.WriteBytes(filepath.Join("dist", name), archive)
		}
		if err != nil {
			log.Fatalf("%s: %v", platform, err)
		}
		fmt.Println(filepath.Join("dist", name))
		fmt.Fprintf(&checksums, "%x  %s\n", sha256.Sum256(archive), name)
	}
	if err := atomicfile.WriteBytes("dist/SHA256SUMS", checksums.Bytes()); err != nil {
		log.Fatal(err)
	}
}

// pack builds merw and archives it in one folder with the manual.
func pack(platform string) (name string, archive []byte, err error) {
	system, arch, _ := strings.Cut(platform, "/")
	stage, err := os.MkdirTemp("", "merw-dist")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(stage)

	folder := filepath.Join(stage, "merw")
	binary, compress, suffix := filepath.Join(folder, "merw"), tarGzip, ".tar.gz"
	if system == "windows" {
		binary, compress, suffix = binary+".exe", zipped, ".zip"
	}
	build := exec.Command("go", "build", "-trimpath", "-ldflags=-s -w", "-o", binary, "./cmd/merw")
	build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch), os.Stderr
	if err := cmp.Or(build.Run(), copyManual(folder)); err != nil {
		return "", nil, err
	}
	info, err := buildinfo.ReadFile(binary)
	if err != nil {
		return "", nil, err
	}
	name = fmt.Sprintf("merw_%s_%s_%s", strings.Trim(info.Main.Version, "()"), system, arch)
	if err := os.Rename(folder, filepath.Join(stage, name)); err != nil {
		return "", nil, err
	}
	archive, err = compress(os.DirFS(stage))
	return name + suffix, archive, err
}

func copyManual(folder string) error {
	for _, name := range []string{"README.md", "LICENSE"} {
		content, err := os.ReadFile(name)
		if err = cmp.Or(err, os.WriteFile(filepath.Join(folder, name), content, 0o644)); err != nil {
			return err
		}
	}
	return os.CopyFS(filepath.Join(folder, "docs"), os.DirFS("docs"))
}

func tarGzip(files fs.FS) ([]byte, error) {
	var archive bytes.Buffer
	compressor := gzip.NewWriter(&archive)
	writer := tar.NewWriter(compressor)
	err := cmp.Or(writer.AddFS(files), writer.Close(), compressor.Close())
	return archive.Bytes(), err
}

func zipped(files fs.FS) ([]byte, error) {
	var archive bytes.Buffer
	writer := zip.NewWriter(&archive)
	err := cmp.Or(writer.AddFS(files), writer.Close())
	return archive.Bytes(), err
}
