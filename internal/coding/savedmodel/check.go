package savedmodel

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/merw-bench/merw/internal/model"
)

// hash covers the values and not their text, so that a file survives a change of layout.
func (m *Model) hash() (id Identity) {
	digest := sha256.New()
	var buffer []byte
	numbers := func(values ...float64) {
		buffer = binary.LittleEndian.AppendUint64(buffer[:0], uint64(len(values)))
		for _, value := range values {
			if value == 0 {
				value = 0 // some programs drop the sign of -0
			}
			buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(value))
		}
		digest.Write(buffer)
	}
	names := slices.Sorted(maps.Keys(m.Parameters))
	bit := map[bool]float64{true: 1}
	numbers(float64(m.Width), bit[m.Cyclic], m.Beta, float64(m.Before), float64(m.After), float64(len(names)), float64(len(m.SymbolNames)),
		m.Solved.Energy, m.Solved.Entropy, m.Solved.Magnetization)
	texts := func(texts []string) {
		for _, text := range texts {
			numbers(float64(len(text)))
			digest.Write([]byte(text))
		}
	}
	texts(slices.Concat([]string{m.Kind, m.Name}, names, m.SymbolNames))
	for _, name := range names {
		numbers(m.Parameters[name])
	}
	for _, row := range m.rows() {
		numbers(row...)
	}
	if m.version() > 1 {
		numbers(bit[m.ByColumns], float64(len(m.Second)), float64(len(m.Diagonal)), float64(len(m.Antidiagonal)), float64(len(m.Layers)),
			float64(len(m.Forbidden)), float64(len(m.Offsets)))
		texts(m.Forbidden)
		for _, o := range m.Offsets {
			numbers(float64(o.X), float64(o.Y), float64(o.Z))
		}
	}
	for _, part := range m.Parts {
		numbers(part.Table...)
	}
	digest.Sum(id[:0])
	return id
}

// rows is every list that has an entry for each symbol.
func (l *Lattice) rows() []Energies {
	return slices.Concat([]Energies{l.Values, l.Site}, l.Horizontal, l.Vertical, l.Second, l.Diagonal, l.Antidiagonal, l.Layers)
}

// check holds a model that was read to all that the package promises, and lays it out. Its parts are bare tables until then.
func (m *Model) check() error {
	if err := m.checkEnergies(); err != nil {
		return err
	}
	read := m.Parts
	if m.Rule = m.rule(m.ByColumns); !m.walkable() || m.layOut() != nil {
		return fmt.Errorf("its model cannot be scanned with its context of %d + %d sites", m.Before, m.After)
	}
	if len(read) != len(m.Parts) {
		return fmt.Errorf("it has %d tables and not %d", len(read), len(m.Parts))
	}
	for i := range m.Parts {
		m.Parts[i].Table = read[i].Table
		if err := m.checkTable(m.Parts[i]); err != nil {
			return fmt.Errorf("table %d %w", i, err)
		}
	}
	return nil
}

// walkable reports whether the offsets are of the kind that a [Design] chooses.
func (m *Model) walkable() bool {
	far := Box{Offset{-model.MaxWidth, -model.MaxWidth, -1}, Offset{model.MaxWidth, model.MaxWidth, 0}}
	if min(m.Before, m.After) < 0 || max(m.Before, m.After) > model.MaxWidth || !slices.Equal(m.Offsets, inOrder(m.Offsets)) ||
		slices.ContainsFunc(m.Offsets, func(o Offset) bool { return !o.passed() || !far.Holds(o) }) {
		return false
	}
	if m.version() > 1 && !m.Plain() && len(inOrder(m.Offsets, m.Rule.neighbours)) > len(m.Offsets) {
		return false
	}
	before, behind, after := m.Extent()
	if m.Volume() {
		return !m.ByColumns && slices.Equal(m.Offsets[:before], lineContext(before, 0, 0))
	}
	return behind <= before && slices.Equal(m.Offsets, lineContext(before, behind, after))
}

func (l *Lattice) checkEnergies() error {
	q := l.Symbols()
	misfit := func(optional []Energies) bool { return len(optional) != 0 && len(optional) != q }
	switch {
	case !slices.Contains([]string{"ising", "hard-squares", "potts", "custom"}, l.Kind) && model.FindKind(l.Kind).New == nil:
		return fmt.Errorf("its kind %.40q is unknown", l.Kind)
	case q < 2 || q > MaxSymbols:
		return fmt.Errorf("it has %d symbols and not 2 to %d", q, MaxSymbols)
	case len(l.Horizontal) != q || len(l.Vertical) != q || slices.ContainsFunc([][]Energies{l.Second, l.Diagonal, l.Antidiagonal, l.Layers}, misfit) ||
		len(l.SymbolNames) != 0 && len(l.SymbolNames) != q ||
		slices.ContainsFunc(l.rows(), func(row Energies) bool { return len(row) != q }):
		return fmt.Errorf("some of its lists are not of %d symbols", q)
	case len(l.Second) > 2 || slices.ContainsFunc(slices.Concat(l.Second...), forbids):
		return errors.New("its energies of sites two apart are not those of two spins")
	}
	for _, number := range append(slices.Concat(l.rows()...), l.Beta) {
		if math.Abs(number) > 1e100 && !forbids(number) {
			return fmt.Errorf("it holds the number %g, which is above 1e100 in size", number)
		}
	}
	_, err := l.shapes()
	return err
}

func (m *Model) checkTable(part Part) error {
	table, q, allowedIn := part.Table, m.Symbols(), m.Allowed(part.Offsets)
	if want := m.Words(len(part.Offsets) + 1); len(table) != want {
		return fmt.Errorf("has %d entries and not %d", len(table), want)
	}
	for context := range len(table) / q {
		allowed, total := allowedIn(context), 0.0
		for symbol, probability := range table[context*q:][:q] {
			total += probability
			if probability < 0 || probability > 0 && allowed>>symbol&1 == 0 && allowed != 0 {
				return fmt.Errorf("gives symbol %d the probability %g in context %d", symbol, probability, context)
			}
		}
		if math.Abs(total-1) > 1e-9 {
			return fmt.Errorf("sums to %g in context %d", total, context)
		}
	}
	return nil
}
