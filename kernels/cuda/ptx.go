// Package cuda holds the GPU kernels: their CUDA C source, and the PTX that `make cuda-ptx`
// compiles from it.
package cuda

import _ "embed" // for PTX

// PTX is the compiled module. The driver translates it for the GPU at hand.
//
//go:embed kernels.ptx
var PTX string

// What the module needs of the machine.
const (
	MinDriver     = 12000 // CUDA 12.0, the first to read PTX 8.0
	MinCapability = 60    // compute capability 6.0
)

// The shapes that the kernels are compiled for.
const (
	Threads       = 256 // in every block
	Batch         = 8   // entries that a thread of a streaming kernel takes at once
	TileBits      = 12  // a block of the mix kernel takes 2^TileBits entries
	MinContiguous = 4   // low bits that a tile of higher sites must keep
	Levels        = 3   // tables that a chain of neighbours is factored into
)
