package record

import (
	"runtime"
	"runtime/debug"
)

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
