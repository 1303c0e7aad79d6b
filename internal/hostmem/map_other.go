//go:build !unix

package hostmem

import "runtime/debug"

// mapPages uses the Go heap. Freed regions are collected first, or two solves in a row could hold
// twice the planned memory.
func mapPages(size int) ([]byte, error) {
	if size >= 16*HugePage {
		debug.FreeOSMemory()
	}
	return make([]byte, size), nil
}

func unmapPages([]byte) error { return nil }
