package machine

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

// Build is a merw binary, as records describe it.
type Build struct {
	Version string `json:"version"`
	Commit  string `json:"commit,omitempty"`
	Dirty   bool   `json:"dirty,omitempty"` // the checkout had uncommitted changes
	Go      string `json:"go"`
	Tags    string `json:"tags,omitempty"`
}

func (b Build) String() string {
	line := fmt.Sprintf("merw %s, %s %s/%s", b.Version, b.Go, runtime.GOOS, runtime.GOARCH)
	if b.Tags != "" {
		line += ", with " + b.Tags
	}
	return line
}

// CurrentBuild describes the running binary, from what the Go toolchain stamped into it.
func CurrentBuild() Build {
	build := Build{Version: "(devel)", Go: runtime.Version()}
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return build
	}
	if info.Main.Version != "" {
		build.Version = info.Main.Version
	}
	for _, setting := range info.Settings {
		switch setting.Key {
		case "vcs.revision":
			build.Commit = setting.Value
		case "vcs.modified":
			build.Dirty = setting.Value == "true"
		case "-tags":
			build.Tags = setting.Value
		}
	}
	return build
}
