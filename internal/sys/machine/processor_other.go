//go:build !linux

package machine

func processorFromSystem(string) string { return "" }
