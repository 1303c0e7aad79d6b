package sat

import (
	"context"
	"iter"
	"slices"
)

// models is a diagonal that keeps one row for each pattern of the shown variables that has any. The hidden
// variables are the lowest bits of a row, so the rows of one pattern form a block, of which the first is kept.
type models struct {
	diagonal
	hidden int
	// variableAt gives the variable of each bit of a row.
	variableAt []int
}

func newModels(f Formula) *models {
	m := &models{}
	for _, shown := range []bool{false, true} {
		m.hidden = len(m.variableAt)
		for variable := 1; variable <= f.Variables; variable++ {
			if f.shows(variable) == shown {
				m.variableAt = append(m.variableAt, variable)
			}
		}
	}
	var bitOf [MaxVariables + 1]int
	for bit, variable := range m.variableAt {
		bitOf[variable] = bit
	}
	m.diagonal = newDiagonal(f, &bitOf)
	return m
}

// blockPages is how many pages must be gone through together.
func (m *models) blockPages() int { return 1 << max(0, m.hidden-m.pageBits) }

// each yields the pages that may hold a model, with their words, which it then overwrites.
func (m *models) each(ctx context.Context, firstPage, pages int) iter.Seq2[int, []uint64] {
	return func(yield func(int, []uint64) bool) {
		words := make([]uint64, m.pageWords())
		for page := firstPage; page < firstPage+pages && ctx.Err() == nil; page++ {
			if !m.weigh(words, page) || m.hidden > 0 && !m.keepFirsts(words) {
				continue
			}
			if !yield(page, words) {
				return
			}
			page |= m.blockPages() - 1
		}
	}
}

// keepFirsts clears all but the first row of each block in a page, and reports whether there is any.
func (m *models) keepFirsts(words []uint64) (found bool) {
	// Taking 1 from a block flips its first row and none after it. With its last row set, it borrows from no other block.
	size := 1 << min(m.hidden, wordBits)
	firsts := ^uint64(0) / (^uint64(0) >> (64 - size))
	lasts := firsts << (size - 1)
	for block := range slices.Chunk(words, 1<<max(0, m.hidden-wordBits)) {
		for i, word := range block {
			if word != 0 {
				block[i], found = word&^((word|lasts)-firsts), true
				clear(block[i+1:])
				break
			}
		}
	}
	return found
}
