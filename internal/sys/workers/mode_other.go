//go:build !amd64 && !arm64

package workers

// Other processors keep their mode. Results are as good, and strong coupling may run slower.
func flushDenormals() uint64 { return 0 }

func restoreMode(uint64) {}
