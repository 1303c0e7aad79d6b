// Package cuda holds the kernels of package gpu as PTX, which `make cuda-ptx` compiles.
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
