package modelfile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

const (
	minSymbols = 2
	maxSymbols = 16
)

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
		if item.kind == unstable.Integer && strings.ContainsAny(symbol, "xob") {
			symbol = strconv.FormatFloat(number, 'f', -1, 64)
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

// role says what a number of the file is for, and so what it may be.
type role struct {
	noun, advice string
	mayForbid    bool
}

var (
	asValue  = role{noun: "a value", advice: "use a number up to 1e100 in size"}
	asEnergy = role{noun: "an energy", advice: "use a number up to 1e100 in size, or inf to forbid", mayForbid: true}
)

func (r role) admits(number float64) bool {
	return finite(number) || r.mayForbid && math.IsInf(number, 1)
}

// formula is a number or an expression, with its place in the file.
type formula struct {
	value
	role    role
	compute expression
	varies  bool // with the parameters
}

func (f *File) readFormula(v value, r role) (formula, error) {
	if number, ok := v.number(); ok && r.admits(number) {
		return formula{value: v, role: r, compute: constant(number)}, nil
	}
	switch {
	case v.kind != unstable.String:
		return formula{}, v.refuse("%v is not %s: %s", v, r.noun, r.advice)
	case f.format == 1:
		return formula{}, v.refuse("%v is not %s: %s; an expression needs format = 2", v, r.noun, r.advice)
	}
	compute, varies, err := parseExpression(v.text, f.Names())
	if err != nil {
		return formula{}, v.refuse("in the expression %.40q, %v", v.text, err)
	}
	return formula{v, r, compute, varies}, nil
}

// at is the number for these values of the file's parameters.
func (e formula) at(f *File, parameters []float64) (float64, error) {
	number := e.compute(parameters)
	if number == 0 && e.kind == unstable.String {
		return 0, nil // and not -0
	}
	if e.role.admits(number) {
		return number, nil
	}
	var settings []string
	for i, parameter := range parameters {
		settings = append(settings, fmt.Sprintf("%s = %v", f.Parameters[i].Name, parameter))
	}
	outcome := strings.NewReplacer("NaN", "undefined", "Inf", "inf").Replace(fmt.Sprint(number))
	if e.varies {
		outcome += " at " + strings.Join(settings, ", ")
	}
	return 0, e.refuse("the expression %.40q is %s, and so not %s: %s", e.text, outcome, e.role.noun, e.role.advice)
}
