//go:build cuda

package cuda

import (
	"slices"

	"gorgonia.org/cu"

	"github.com/merw-bench/merw/internal/model"
	kernels "github.com/merw-bench/merw/kernels/cuda"
)

// cacheSlots exceeds the tables of a kind that a whole solve uses.
const cacheSlots = 8

// tableCache keeps the most recently used tables, all of one length, on the device.
type tableCache[K comparable] struct {
	memory  buffer
	entries []cachedTable[K] // the least recently used first
}

type cachedTable[K comparable] struct {
	key     K
	address cu.DevicePtr
}

// get returns the table of the key. One that is not on the device starts as zeros and goes through fill.
func (c *tableCache[K]) get(s *session, key K, length int, fill func(table []float64)) cu.DevicePtr {
	var address cu.DevicePtr
	found := slices.IndexFunc(c.entries, func(entry cachedTable[K]) bool { return entry.key == key })
	if found < 0 && len(c.entries) < cacheSlots {
		address = s.at(s.reserve(&c.memory, cacheSlots*int64(length)*s.precision.Bytes()), int64(len(c.entries)*length))
	} else {
		reused := max(found, 0)
		address = c.entries[reused].address
		c.entries = slices.Delete(c.entries, reused, reused+1)
	}
	c.entries = append(c.entries, cachedTable[K]{key, address})
	if found < 0 {
		table := make([]float64, length)
		fill(table)
		s.upload(address, table)
	}
	return address
}

// levelBits is the number of sites in a level of a diagonal. The topmost may have fewer, or none.
func levelBits(width int) int { return (width + kernels.Levels - 1) / kernels.Levels }

func diagonalLength(width int) int { return kernels.Levels * len(lattice.Level{}) << levelBits(width) }

// diagonalTables lays out the diagonal as diagonal.cuh reads it. The identity has no tables.
func (s *space) diagonalTables(d lattice.Diagonal) cu.DevicePtr {
	if d.Bond == 0 && d.Field == 0 {
		return null
	}
	return s.diagonals.get(&s.session, d, diagonalLength(s.Width), func(tables []float64) {
		bits := levelBits(s.Width)
		var cuts []int
		for cut := bits; cut < s.Width; cut += bits {
			cuts = append(cuts, cut)
		}
		levels := d.Factor(s.Width, cuts...)
		for level := range kernels.Levels {
			for class := range len(lattice.Level{}) {
				table := tables[(level*len(lattice.Level{})+class)<<bits:]
				switch {
				case level < len(cuts):
					copy(table, levels[level][class])
				case level == len(cuts):
					copy(table, levels[level][0])
				default:
					table[0] = 1
				}
			}
		}
	})
}

// mixesKey has a matrix for every site that a tile can span.
type mixesKey [maxWidth]lattice.Mix

const mixesLength = 2 * maxWidth

// mixTable lists the matrices of the sites from first on, and the identity for all others.
func (s *space) mixTable(first int, sites []lattice.Mix) cu.DevicePtr {
	var key mixesKey
	copy(key[first:], sites)
	return s.mixes.get(&s.session, key, mixesLength, func(table []float64) {
		for site, mix := range key {
			table[2*site], table[2*site+1] = mix.ToDown, mix.ToUp
		}
	})
}
