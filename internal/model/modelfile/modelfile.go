// Package modelfile reads a user's own lattice model from TOML. docs/model-files.md has the format.
package modelfile

import (
	"cmp"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/sys/textfile"
)

const (
	newestFormat = 1
	minSymbols   = 2
	maxSymbols   = 16
)

var keys = []string{"format", "name", "symbols", "values", "site", "horizontal", "vertical"}

// maxBytes is some hundred times what the largest alphabet needs.
const maxBytes = 1 << 20

// Text pasted from a web page or a PDF brings no-break spaces and minus signs.
var unpaste = strings.NewReplacer("\u00a0", " ", "\u2212", "-")

// Read returns the model with Beta 1 and no width or boundary. Every error is a refusal, and one
// about the content names the file, line and key.
func Read(path string) (merw.Custom, error) {
	text, err := textfile.Read(path, "model file", maxBytes)
	if err != nil {
		return merw.Custom{}, err
	}
	d, err := parse(path, []byte(unpaste.Replace(text)))
	if err != nil {
		return merw.Custom{}, err
	}
	// A newer format may have other keys, so its number is the mistake to report.
	if err := cmp.Or(d.checkFormat(), d.checkKeys()); err != nil {
		return merw.Custom{}, err
	}
	return d.model()
}

func (d *document) checkFormat() error {
	v, present := d.find("format")
	format, _ := v.number()
	switch {
	case !present:
		return nil
	case format < 1 || format != math.Trunc(format):
		return v.refuse("%v is not a format number: write format = %d", v, newestFormat)
	case format > newestFormat:
		return v.refuse("format %v is newer than format %d, the last that this merw reads: update merw", v, newestFormat)
	}
	return nil
}

func (d *document) checkKeys() error {
	lines := map[string]int{}
	for _, v := range d.values {
		switch {
		case v.kind == unstable.Table || v.kind == unstable.ArrayTable:
			return v.refuse("a model file has no [sections]: write each key as key = value")
		case !slices.Contains(keys, v.key):
			return v.refuse("unknown: use %s", strings.Join(keys, ", "))
		case lines[v.key] != 0:
			return v.refuse("already given on line %d: keep one", lines[v.key])
		}
		lines[v.key] = v.line
	}
	for _, key := range []string{"symbols", "site", "horizontal", "vertical"} {
		if v, present := d.find(key); !present {
			return v.refuse("missing at the end of the file: a model needs symbols, site, horizontal and vertical")
		}
	}
	return nil
}

func (d *document) model() (m merw.Custom, err error) {
	m.Beta, m.Name = 1, strings.TrimSuffix(filepath.Base(d.path), filepath.Ext(d.path))
	if name, present := d.find("name"); present {
		if name.kind != unstable.String {
			return m, name.refuse("%v is not a name: write a string in quotes", name)
		}
		m.Name = cmp.Or(strings.Join(strings.Fields(name.text), " "), m.Name)
	}
	symbols, _ := d.find("symbols")
	if m.Symbols, m.Values, err = readSymbols(symbols); err != nil {
		return m, err
	}
	size := len(m.Symbols)
	if values, present := d.find("values"); present {
		if m.Values, err = readList(values, size, readValue); err != nil {
			return m, err
		}
	}
	site, _ := d.find("site")
	horizontal, _ := d.find("horizontal")
	vertical, _ := d.find("vertical")
	readRow := func(row value) ([]float64, error) { return readList(row, size, readEnergy) }
	if m.Site, err = readRow(site); err != nil {
		return m, err
	}
	if m.Horizontal, err = readList(horizontal, size, readRow); err != nil {
		return m, err
	}
	if m.Vertical, err = readList(vertical, size, readRow); err != nil {
		return m, err
	}
	return m, checkSymmetric(vertical, m)
}

// readSymbols also gives the default values: the symbols if all are numbers, else their indices.
func readSymbols(list value) (symbols []string, values []float64, err error) {
	if list.kind != unstable.Array {
		return nil, nil, list.refuse(`%v is not a list: write one such as [-1, 1] or ["empty", "full"]`, list)
	}
	if count := len(list.items); count < minSymbols || count > maxSymbols {
		return nil, nil, list.refuse("an alphabet of %d is out of range: use %d to %d symbols", count, minSymbols, maxSymbols)
	}
	var indices []float64
	for i, item := range list.items {
		symbol := strings.TrimSpace(item.text)
		number, numeric := item.number()
		if item.kind == unstable.String {
			number, err = strconv.ParseFloat(symbol, 64)
			numeric = err == nil
		}
		numeric = numeric && finite(number)
		switch {
		case !numeric && (item.kind != unstable.String || symbol == ""):
			return nil, nil, item.refuse("%v is not a symbol: use a finite number or a name in quotes", item)
		case slices.Contains(symbols, symbol) || numeric && slices.Contains(values, number):
			return nil, nil, item.refuse("%v appears twice: give each symbol once", item)
		case numeric:
			values = append(values, number)
		}
		symbols, indices = append(symbols, symbol), append(indices, float64(i))
	}
	if len(values) < len(symbols) {
		values = indices
	}
	return symbols, values, nil
}

// readList reads a list with an entry for each symbol.
func readList[T any](list value, size int, read func(value) (T, error)) (entries []T, err error) {
	if list.kind != unstable.Array {
		return nil, list.refuse("%v is not a list: write %d entries in brackets, one for each symbol", list, size)
	}
	if len(list.items) != size {
		return nil, list.refuse("a list has length %d, not %d: give one entry for each symbol", len(list.items), size)
	}
	entries = make([]T, size)
	for i, item := range list.items {
		if entries[i], err = read(item); err != nil {
			return nil, err
		}
	}
	return entries, nil
}

// finite keeps to the numbers that a model takes.
func finite(number float64) bool { return math.Abs(number) <= 1e100 }

func readValue(v value) (float64, error) {
	number, ok := v.number()
	if !ok || !finite(number) {
		return 0, v.refuse("%v is not a value: use a number up to 1e100 in size", v)
	}
	return number, nil
}

func readEnergy(v value) (float64, error) {
	energy, ok := v.number()
	if !ok || !finite(energy) && !math.IsInf(energy, 1) {
		return 0, v.refuse("%v is not an energy: use a number up to 1e100 in size, or inf to forbid", v)
	}
	return energy, nil
}

func checkSymmetric(table value, m merw.Custom) error {
	for i, row := range table.items {
		for j, entry := range row.items[:i] {
			if m.Vertical[i][j] != m.Vertical[j][i] {
				return entry.refuse("the pair (%[1]q, %[2]q) has energy %[3]v but (%[2]q, %[1]q) has %[4]v, and the solvers need a symmetric "+
					"transfer matrix: make them equal, or swap horizontal and vertical if only this table is not symmetric",
					m.Symbols[i], m.Symbols[j], entry, table.items[j].items[i])
			}
		}
	}
	return nil
}
