package machine

import (
	"cmp"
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
	version, settings := "", map[string]string{}
	if info, ok := debug.ReadBuildInfo(); ok {
		version = info.Main.Version
		for _, setting := range info.Settings {
			settings[setting.Key] = setting.Value
		}
	}
	return Build{
		Version: cmp.Or(version, "(devel)"), Commit: settings["vcs.revision"], Dirty: settings["vcs.modified"] == "true",
		Go: runtime.Version(), Tags: settings["-tags"],
	}
}
