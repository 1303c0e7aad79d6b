package sat

import (
	"cmp"
	"math/bits"
	"slices"
)

// An assignment is a row with a bit for each variable. Its weight is 0 or 1, so a word holds 64 of
// them, and a page of words is made in L1, counted and forgotten.
const (
	wordBits    = 6
	maxPageBits = 16
)

// isTrue marks, for each variable within a word, the rows in which it is true.
var isTrue = [wordBits]uint64{
	0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0,
	0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000,
}

// veto is what a clause forbids: in the words whose number has these values on these variables, every
// row but the allowed ones.
type veto struct{ variables, values, allowed uint64 }

// diagonal is the product of all clauses.
type diagonal struct {
	variables, pageBits int
	vetoes              []veto
	parities            []parity
}

func newDiagonal(f Formula, bitOf *[MaxVariables + 1]int) diagonal {
	d := diagonal{variables: f.Variables, pageBits: max(wordBits, min(f.Variables, maxPageBits)), parities: newParities(f.XORs, bitOf)}
	known := map[[2]uint64]int{}
	for _, clause := range f.Clauses {
		v, forbids := newVeto(clause, bitOf)
		if !forbids {
			continue
		}
		key := [2]uint64{v.variables, v.values}
		if i, found := known[key]; found {
			d.vetoes[i].allowed &= v.allowed
		} else {
			known[key], d.vetoes = len(d.vetoes), append(d.vetoes, v)
		}
	}
	// Those that forbid the most come first, so that an empty page is seen early.
	inPage := uint64(d.pageWords() - 1)
	slices.SortStableFunc(d.vetoes, func(a, b veto) int {
		return cmp.Compare(bits.OnesCount64(a.allowed), bits.OnesCount64(b.allowed)) +
			2*cmp.Compare(bits.OnesCount64(a.variables&inPage), bits.OnesCount64(b.variables&inPage))
	})
	return d
}

func newVeto(clause []int8, bitOf *[MaxVariables + 1]int) (v veto, forbids bool) {
	var positive, negative uint64
	for _, literal := range clause {
		if literal > 0 {
			positive |= 1 << bitOf[literal]
		} else {
			negative |= 1 << bitOf[-literal]
		}
	}
	for variable, rows := range isTrue {
		v.allowed |= rows*(positive>>variable&1) | ^rows*(negative>>variable&1)
	}
	v.variables, v.values = (positive|negative)>>wordBits, negative>>wordBits
	return v, positive&negative == 0
}

func (d *diagonal) pageWords() int { return 1 << (d.pageBits - wordBits) }
func (d *diagonal) pages() int     { return 1 << max(0, d.variables-d.pageBits) }

// weigh sets the words to the weights of a page. It may give up, and return false, if they are all 0.
func (d *diagonal) weigh(words []uint64, page int) bool {
	const checkEvery = 16
	existing := ^uint64(0) >> (64 - 1<<min(d.variables, wordBits))
	for i := range words {
		words[i] = existing
	}
	inPage, first, applied := uint64(len(words)-1), uint64(page)*uint64(len(words)), 0
	for _, p := range d.parities {
		if !p.apply(words, first) {
			return false
		}
	}
	for _, v := range d.vetoes {
		if (first^v.values)&v.variables&^inPage != 0 {
			continue
		}
		free, fixed := inPage&^v.variables, inPage&v.values
		if free == inPage && v.allowed == 0 {
			return false
		}
		for rest := free; ; rest = (rest - 1) & free {
			words[rest|fixed] &= v.allowed
			if rest == 0 {
				break
			}
		}
		if applied++; applied%checkEvery == 0 && !slices.ContainsFunc(words, func(word uint64) bool { return word != 0 }) {
			return false
		}
	}
	return true
}
