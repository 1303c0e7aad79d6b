//go:build cuda

package cuda

import (
	"slices"

	"gorgonia.org/cu"

	"github.com/merw-bench/merw/backends/internal/butterfly"
	"github.com/merw-bench/merw/kernels"
	device "github.com/merw-bench/merw/kernels/cuda"
)

// cacheSlots exceeds the tables of a kind that a whole solve uses.
const cacheSlots = 8

// tableCache keeps the most recently used tables, all of one length, on the device. Compiled operators
// look theirs up at each use, so they own no device memory.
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

// levelBits is the number of sites in a level of a chain. The topmost may have fewer, or none.
func levelBits(width int) int { return (width + device.Levels - 1) / device.Levels }

const classes = len(butterfly.Level{})

func chainLength(width int) int { return device.Levels * classes << levelBits(width) }

// chainTables lays out the chain as chain.cuh reads it. The identity has no tables.
func (s *space) chainTables(chain *butterfly.Chain) cu.DevicePtr {
	if chain == nil {
		return null
	}
	return s.chains.get(s.session, chain, chainLength(s.rows.Sites), func(tables []float64) {
		bits := levelBits(s.rows.Sites)
		var cuts []int
		for cut := bits; cut < s.rows.Sites; cut += bits {
			cuts = append(cuts, cut)
		}
		levels := chain.Factor(s.rows.Sites, cuts...)
		for i := range device.Levels * classes {
			switch level, table := i/classes, tables[i<<bits:]; {
			case level < len(cuts):
				copy(table, levels[level][i%classes])
			case level == len(cuts):
				copy(table, levels[level][0])
			default:
				table[0] = 1
			}
		}
	})
}

// siteMatrices has a matrix for every site that a tile can span.
type siteMatrices [maxWidth]kernels.SiteMatrix

const matricesLength = 2 * maxWidth

// matrixTable lists the matrices of the sites from first on, and the identity for all others.
func (s *space) matrixTable(first int, sites []kernels.SiteMatrix) cu.DevicePtr {
	var all siteMatrices
	copy(all[first:], sites)
	return s.matrices.get(s.session, all, matricesLength, func(table []float64) {
		for site, matrix := range all {
			table[2*site], table[2*site+1] = matrix.ToDown, matrix.ToUp
		}
	})
}
