// Package cuda keeps the vectors on an NVIDIA GPU. It needs the build tag cuda; without it the
// backend refuses to run.
package cuda

// Backend is the GPU backend.
type Backend struct{}

// Name implements backends.Backend.
func (Backend) Name() string { return "cuda" }
