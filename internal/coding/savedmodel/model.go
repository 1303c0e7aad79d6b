// Package savedmodel is the scanning model as a file: all that is needed to draw or code a field
// line by line. Every number that it hands out is stored, and so is the same on every platform.
package savedmodel

import (
	"crypto/sha256"
	"encoding/hex"
	"slices"
)

// Model is a scanning model with the lattice model that it came from. Do not change one.
type Model struct {
	Lattice
	// Before and After are the context that was asked for: so many sites before a site in its own
	// line, and so many in the last line from the one beside it onwards.
	Before, After int
	// Offsets is the context that the model has. It holds that one, and covers the rule.
	Offsets []Offset
	// ByColumns is set if the lines of the scan are the columns of a field.
	ByColumns bool
	Solved    Solved

	Rule Rule
	// Parts are what the edges of a field can leave of the context. The last is all of it.
	Parts []Part

	partOf   map[subset]*Part
	identity Identity
}

// Part is a context with its probabilities.
type Part struct {
	// Offsets are the digits of a context's number, the first most significant.
	Offsets []Offset
	// Table holds Pr(symbol | context) at context·Symbols + symbol.
	//
	// Every context has a distribution. A symbol that is forbidden there has probability 0, and an
	// allowed one may have too. A scan that picks any allowed symbol never finds none allowed.
	Table []float64
	// Start is where the table would begin if those of all parts lay end to end. An index into that whole is a place.
	Start int
}

// Solved is what the strip gave, per site. Entropy is in bits, and that of the model's own context.
type Solved struct {
	Energy        float64 `json:"energy"`
	Entropy       float64 `json:"entropy"`
	Magnetization float64 `json:"magnetization"`
}

// Identity is a hash of a model's content, whatever the layout or encoding of its file.
type Identity [sha256.Size]byte

func (id Identity) String() string { return hex.EncodeToString(id[:]) }

// Identity tells this model from every other.
func (m *Model) Identity() Identity { return m.identity }

// Words is the number of patterns of so many sites.
func (m *Model) Words(sites int) int { return words(m.Symbols(), sites) }

// Full is the part that sites away from the edges have.
func (m *Model) Full() *Part { return &m.Parts[len(m.Parts)-1] }

// Places is the length of all tables together.
func (m *Model) Places() int { return m.Full().Start + m.Words(len(m.Offsets)+1) }

// Extent counts the offsets in a site's own line, and those of the last line before it and from it on.
// Only a volume has others.
func (m *Model) Extent() (before, behind, after int) {
	for _, o := range m.Offsets {
		switch {
		case o.Z < 0 || o.Y < -1:
		case o.Y == 0:
			before++
		case o.X < 0:
			behind++
		default:
			after++
		}
	}
	return before, behind, after
}

// Look finds the part of the context that a site has, and the number of what it holds. It is the plain form
// of what a [Walker] does.
func (m *Model) Look(at Surroundings) (part *Part, context int) {
	inside := choose(m.Offsets, func(o Offset) bool {
		symbol := at(o)
		if symbol != Outside {
			context = context*m.Symbols() + symbol
		}
		return symbol != Outside
	})
	return m.partOf[inside], context
}

// Probabilities is the distribution of a site.
func (m *Model) Probabilities(at Surroundings) []float64 {
	part, context := m.Look(at)
	return part.Table[context*m.Symbols():][:m.Symbols()]
}

// Allowed gives, for a context of the offsets, a bit for each symbol that the rule allows there.
func (m *Model) Allowed(offsets []Offset) func(context int) uint16 {
	near, _ := m.Rule.split(offsets)
	symbols, project := make([]uint16, m.Words(len(near))), projection(offsets, near, m.Symbols())
	for word := range symbols {
		symbols[word] = m.Rule.following(spelled(near, word, m.Symbols()))
	}
	return func(context int) uint16 { return symbols[project(context)] }
}

// version is the first that can hold the model.
func (m *Model) version() int {
	if m.Plain() && !m.ByColumns && len(m.Offsets) == m.Before+m.After && slices.Equal(m.Offsets, lineContext(m.Before, 0, m.After)) {
		return 1
	}
	return 2
}
