package hostmem

import "runtime/debug"

// Reclaim returns garbage of about so many bytes to the system, unless it is too little to matter.
// Left alone, the collector lets the heap double, which no memory plan could follow.
func Reclaim(bytes int) {
	if bytes >= 2*HugePage {
		debug.FreeOSMemory()
	}
}
