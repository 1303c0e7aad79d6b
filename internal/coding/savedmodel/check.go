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
	cyclic := 0.0
	if m.Cyclic {
		cyclic = 1
	}
	numbers(float64(m.Width), cyclic, m.Beta, float64(m.Before), float64(m.After), float64(len(names)), float64(len(m.SymbolNames)),
		m.Solved.Energy, m.Solved.Entropy, m.Solved.Magnetization)
	for _, text := range slices.Concat([]string{m.Kind, m.Name}, names, m.SymbolNames) {
		numbers(float64(len(text)))
		digest.Write([]byte(text))
	}
	for _, name := range names {
		numbers(m.Parameters[name])
	}
	for _, row := range m.rows() {
		numbers(row...)
	}
	for _, table := range m.tables {
		numbers(table...)
	}
	digest.Sum(id[:0])
	return id
}

// rows is every list that has an entry for each symbol.
func (l *Lattice) rows() []Energies {
	return slices.Concat([]Energies{l.Values, l.Site}, l.Horizontal, l.Vertical, l.Second)
}

// check holds a model that was read to all that the package promises.
func (m *Model) check() error {
	if err := m.checkEnergies(); err != nil {
		return err
	}
	if m.CheckScan(m.Before, m.After) != nil {
		return fmt.Errorf("its model cannot be scanned with a context of %d + %d sites", m.Before, m.After)
	}
	if want := (m.Before + 1) * (m.After + 1); len(m.tables) != want {
		return fmt.Errorf("it has %d tables and not %d", len(m.tables), want)
	}
	for i := range m.tables {
		before, after := i/(m.After+1), i%(m.After+1)
		if err := m.checkTable(before, after); err != nil {
			return fmt.Errorf("the table of %d + %d sites %w", before, after, err)
		}
	}
	return nil
}

func (l *Lattice) checkEnergies() error {
	q := l.Symbols()
	switch {
	case !slices.Contains([]string{"ising", "hard-squares", "potts", "custom"}, l.Kind) && model.FindKind(l.Kind).New == nil:
		return fmt.Errorf("its kind %.40q is unknown", l.Kind)
	case q < 2 || q > MaxSymbols:
		return fmt.Errorf("it has %d symbols and not 2 to %d", q, MaxSymbols)
	case len(l.Horizontal) != q || len(l.Vertical) != q || len(l.Second) != 0 && len(l.Second) != q ||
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
	return nil
}

func (m *Model) checkTable(before, after int) error {
	table, q := m.Table(before, after), m.Symbols()
	if want := m.Words(before + after + 1); len(table) != want {
		return fmt.Errorf("has %d entries and not %d", len(table), want)
	}
	for context := range len(table) / q {
		left, above := m.Nearest(before, after, context)
		total := 0.0
		for symbol, probability := range table[context*q:][:q] {
			total += probability
			if probability < 0 || probability > 0 && !m.Allowed(left, above, symbol) && len(m.Following(left, above)) > 0 {
				return fmt.Errorf("gives symbol %d the probability %g in context %d", symbol, probability, context)
			}
		}
		if math.Abs(total-1) > 1e-9 {
			return fmt.Errorf("sums to %g in context %d", total, context)
		}
	}
	return nil
}
