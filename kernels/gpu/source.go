// Package gpu holds the one source of the kernels that run on devices. OpenCL compiles it at run time, and
// package cuda has it as PTX.
package gpu

import (
	"embed"
	"regexp"
)

// The shapes that the kernels are written for.
const (
	Threads       = 256  // in every block
	Batch         = 8    // entries that a thread of a streaming kernel takes at once
	TileBits      = 12   // a block of a butterfly takes 2^TileBits entries
	MinContiguous = 4    // low bits that a tile of higher sites must keep
	Slab          = 2048 // the most entries that a block of mixSites takes
	LaneBytes     = 64   // of the lines that are unpacked side by side
	SymmetryBits  = 10   // the lowest of a slot
)

//go:embed *.h opencl.cl
var files embed.FS

// OpenCL returns the source as one text. Its first lines say which build options it needs.
func OpenCL() string { return expand("opencl.cl") }

func expand(name string) string {
	text, err := files.ReadFile(name)
	if err != nil {
		panic(err)
	}
	include := regexp.MustCompile(`(?m)^#include "(.*)"`)
	return include.ReplaceAllStringFunc(string(text), func(line string) string { return expand(include.FindStringSubmatch(line)[1]) })
}
