//go:build !unix

package hostmem

// mapPages uses the Go heap. Freed regions are collected first, or two solves in a row could hold
// twice the planned memory.
func mapPages(size int) ([]byte, error) {
	Reclaim(size)
	return make([]byte, size), nil
}

func unmapPages([]byte) error { return nil }
