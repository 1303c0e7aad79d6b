//go:build amd64 || arm64

package workers

// flushDenormals makes this thread treat denormal numbers as zero, and returns its former mode.
func flushDenormals() uint64

func restoreMode(mode uint64)
