// Package hostmem allocates large vectors outside the Go heap, so that they can ask for huge pages
// and go back to the system the moment they are freed.
package hostmem

import (
	"fmt"
	"unsafe"

	"github.com/dustin/go-humanize"
)

// HugePage is the alignment of large regions.
const HugePage = 2 << 20

// Pages is where regions come from: by default, straight from the system. A library that must see memory come
// and go may replace it before there is any region.
var Pages = struct {
	Map   func(size int) (zeroed []byte, _ error)
	Unmap func([]byte) error
}{mapPages, unmapPages}

// Region is zeroed memory that must be freed.
type Region struct {
	mapping []byte
	data    []byte
}

// Resident bounds the memory that a region of this size occupies once it is written.
func Resident(size int) int64 {
	if size < HugePage {
		return int64(size)
	}
	return int64(size+HugePage-1) / HugePage * HugePage
}

// Generous rounds a size up to a huge page, if that is quicker to fault in than the small ones.
func Generous(size int) int {
	if size > HugePage/4 {
		return max(size, HugePage)
	}
	return size
}

// Map allocates a region, aligned to a cache line at least.
func Map(size int) (*Region, error) {
	alignment := 128
	if size >= HugePage {
		alignment = HugePage
	}
	mapping, err := Pages.Map(int(Resident(size)) + alignment)
	if err != nil {
		return nil, fmt.Errorf("cannot allocate %s: %w; lower --max-memory or the width", humanize.IBytes(uint64(size)), err)
	}
	skip := int(-uintptr(unsafe.Pointer(&mapping[0])) & uintptr(alignment-1))
	if size >= HugePage {
		adviseHugePages(mapping[skip:][:Resident(size)])
	}
	return &Region{mapping: mapping, data: mapping[skip:][:size]}, nil
}

// Numbers views the region as numbers, until it is freed.
func Numbers[T float32 | float64](r *Region) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(&r.data[0])), len(r.data)/int(unsafe.Sizeof(T(0))))
}

// Free returns the memory. A second call does nothing.
func (r *Region) Free() error {
	mapping := r.mapping
	if mapping == nil {
		return nil
	}
	*r = Region{}
	return Pages.Unmap(mapping)
}
