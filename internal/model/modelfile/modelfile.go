// Package modelfile reads a user's own lattice model from TOML. docs/model-files.md has the format.
//
// Every error is a refusal, and one about the content names the file, line and key.
package modelfile

import (
	"cmp"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/sys/textfile"
)

const (
	newestFormat  = 2
	parametersKey = "parameters"
)

// keys are those that each format knows, and neededKeys those that it cannot do without.
var (
	keys = map[int][]string{
		1: {"format", "name", "symbols", "values", "site", "horizontal", "vertical"},
		2: {"format", "name", "symbols", "values", "site", "horizontal", "vertical", "diagonal", "antidiagonal", "forbidden", parametersKey},
	}
	neededKeys = map[int][]string{1: {"symbols", "site", "horizontal", "vertical"}, 2: {"symbols"}}
)

// maxBytes is some hundred times what the largest alphabet needs.
const maxBytes = 1 << 20

// Text pasted from a web page or a PDF brings no-break spaces and minus signs.
var unpaste = strings.NewReplacer("\u00a0", " ", "\u2212", "-")

// File is a model whose energies may depend on parameters.
type File struct {
	// Parameters are in the order of the file.
	Parameters []Parameter

	document *document
	format   int
	// fixed is what no parameter changes, with the default Values.
	fixed merw.Custom
	// formulas has the rows of each table that the file gives, by its key. A list is a table of one row.
	formulas map[string][][]formula
}

// Read returns the model of a file at the default values of its parameters, as [File.Model] does.
func Read(path string) (merw.Custom, error) {
	f, err := Open(path)
	if err != nil {
		return merw.Custom{}, err
	}
	return f.Model(nil)
}

// Open reads and checks a file.
func Open(path string) (*File, error) {
	text, err := textfile.Read(path, "model file", maxBytes)
	if err != nil {
		return nil, err
	}
	return decode(path, text)
}

func decode(path, text string) (f *File, err error) {
	f = &File{format: 1, formulas: map[string][][]formula{}}
	if f.document, err = parse(path, []byte(unpaste.Replace(text))); err != nil {
		return nil, err
	}
	// A newer format may have other keys, so its number is the first mistake to report.
	for _, step := range []func() error{f.readFormat, f.checkKeys, f.readParameters, f.checkNeededKeys, f.readAlphabet, f.readTables, f.readForbidden} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	m, err := f.Model(nil)
	if err == nil && f.format == 1 {
		err = f.checkSymmetric(m)
	}
	return f, err
}

func (f *File) readFormat() error {
	v, present := f.document.find("format")
	format, _ := v.number()
	switch {
	case !present:
		return nil
	case format < 1 || format != math.Trunc(format):
		return v.refuse("%v is not a format number: write format = %d", v, newestFormat)
	case format > newestFormat:
		return v.refuse("format %v is newer than format %d, the last that this merw reads: update merw", v, newestFormat)
	}
	f.format = int(format)
	return nil
}

func (f *File) checkKeys() error {
	const needsNewer = "this needs format = %d, at the top of the file"
	lines, known := map[string]int{}, keys[f.format]
	for _, v := range f.document.values {
		section := v.kind == unstable.Table || v.kind == unstable.ArrayTable
		switch {
		case !slices.Contains(known, v.key) && slices.Contains(keys[newestFormat], v.key):
			return v.refuse(needsNewer, newestFormat)
		case v.key == parametersKey && v.kind != unstable.Table && v.kind != unstable.InlineTable:
			return v.refuse("write a line [parameters], and below it lines such as J = 1")
		case section && v.key != parametersKey:
			return v.refuse("a model file has no [sections] but [parameters]: write each key as key = value")
		case !slices.Contains(known, v.key):
			return v.refuse("unknown: use %s", strings.Join(known, ", "))
		case lines[v.key] != 0:
			return v.refuse("already given on line %d: keep one", lines[v.key])
		}
		lines[v.key] = v.line
	}
	if f.format == 1 && len(f.document.parameters) > 0 {
		return f.document.parameters[0].refuse(needsNewer, newestFormat)
	}
	return nil
}

func (f *File) checkNeededKeys() error {
	for _, key := range neededKeys[f.format] {
		if v, present := f.document.find(key); !present {
			return v.refuse("missing at the end of the file: a model of format %d needs %s", f.format, strings.Join(neededKeys[f.format], ", "))
		}
	}
	return nil
}

func (f *File) readAlphabet() (err error) {
	m, path := &f.fixed, f.document.path
	m.Beta, m.Name = 1, strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	if name, present := f.document.find("name"); present {
		if name.kind != unstable.String {
			return name.refuse("%v is not a name: write a string in quotes", name)
		}
		m.Name = cmp.Or(strings.Join(strings.Fields(name.text), " "), m.Name)
	}
	symbols, _ := f.document.find("symbols")
	m.Symbols, m.Values, err = readSymbols(symbols)
	return err
}

func (f *File) readTables() (err error) {
	size := len(f.fixed.Symbols)
	rowOf := func(r role) func(value) ([]formula, error) {
		return func(list value) ([]formula, error) {
			return readList(list, size, func(v value) (formula, error) { return f.readFormula(v, r) })
		}
	}
	for _, v := range f.document.values {
		switch v.key {
		case "values", "site":
			f.formulas[v.key] = make([][]formula, 1)
			f.formulas[v.key][0], err = rowOf(map[string]role{"values": asValue, "site": asEnergy}[v.key])(v)
		case "horizontal", "vertical", "diagonal", "antidiagonal":
			f.formulas[v.key], err = readList(v, size, rowOf(asEnergy))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Model has Beta 1 and no width or boundary. Parameters that are not set, by their exact names, keep their defaults.
func (f *File) Model(set map[string]float64) (m merw.Custom, err error) {
	m = f.fixed
	parameters, labels, err := f.evaluate(set)
	if err != nil {
		return m, err
	}
	tables := map[string][][]float64{"values": {m.Values}, "site": zeros(1, len(m.Symbols))}
	for _, v := range f.document.values {
		for i, row := range f.formulas[v.key] {
			if i == 0 {
				tables[v.key] = zeros(len(f.formulas[v.key]), len(row))
			}
			for j, entry := range row {
				if tables[v.key][i][j], err = entry.at(f, parameters); err != nil {
					return m, err
				}
			}
		}
	}
	for _, key := range []string{"horizontal", "vertical"} {
		if tables[key] == nil {
			tables[key] = zeros(len(m.Symbols), len(m.Symbols))
		}
	}
	m.Parameters, m.Values, m.Site = labels, tables["values"][0], tables["site"][0]
	m.Horizontal, m.Vertical, m.Diagonal, m.Antidiagonal = tables["horizontal"], tables["vertical"], tables["diagonal"], tables["antidiagonal"]
	return m, nil
}

func zeros(rows, columns int) (table [][]float64) {
	for range rows {
		table = append(table, make([]float64, columns))
	}
	return table
}

func (f *File) checkSymmetric(m merw.Custom) error {
	table := f.formulas["vertical"]
	for i, row := range table {
		for j, entry := range row[:i] {
			if m.Vertical[i][j] != m.Vertical[j][i] {
				return entry.refuse("the pair (%[1]q, %[2]q) has energy %[3]v but (%[2]q, %[1]q) has %[4]v, and format 1 has a symmetric "+
					"transfer matrix: make them equal, or write format = 2 if that is meant",
					m.Symbols[i], m.Symbols[j], entry.value, table[j][i].value)
			}
		}
	}
	return nil
}
