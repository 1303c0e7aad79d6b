package circuitfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/merw-bench/merw/internal/circuit"
)

var gates = []string{"x", "not", "cnot", "cx", "split", "or", "matrix", "ising", "row"}

func (p *parser) gate(name word, arguments words) error {
	if !slices.Contains(gates, name.text) {
		return fmt.Errorf("unknown gate %.40q: use %s", name.text, strings.Join(gates, ", "))
	}
	if p.rightLine > 0 {
		return fmt.Errorf("a gate follows the right amplitude of line %d: put the amplitude after the last gate", p.rightLine)
	}
	p.Origin.Name = name.text
	switch name.text {
	case "x":
		return p.onSites(arguments, p.X)
	case "not":
		return p.onSites(arguments, p.Not)
	case "cnot":
		return p.onSites(arguments, p.ControlledNot)
	case "cx":
		return p.onSites(arguments, p.ControlledX)
	case "split":
		return p.across(arguments, true, p.Split)
	case "or":
		return p.across(arguments, true, p.Or)
	case "matrix":
		return p.matrix(arguments)
	case "ising":
		return p.ising(arguments, "on", "j", "jh", "jv", "mu")
	default:
		return p.ising(arguments, "on", "jh", "mu")
	}
}

func (p *parser) repeat(arguments words) error {
	if len(arguments) < 2 {
		return errors.New("repeat needs a count and a gate on its line: write it as in repeat 10 ising j 0.4")
	}
	times, err := arguments[0].count()
	if err != nil {
		return err
	}
	if times == 0 {
		return errors.New("repeat 0 does nothing: use a count from 1, or delete the line")
	}
	if err := p.gate(arguments[1], arguments[2:]); err != nil {
		return err
	}
	return p.Repeat(times - 1)
}

// across reads INPUTS -> OUTPUTS. Without an arrow they are the same sites.
func (p *parser) across(list words, needsArrow bool, use func(inputs, outputs []int) error) error {
	before, after, found := list.cut("->")
	if !found && needsArrow {
		return fmt.Errorf("%[1]s needs an arrow: write it as %[1]s INPUTS -> OUTPUTS", p.Origin.Name)
	}
	if !found {
		after = before
	}
	inputs, errInputs := before.sites(p.Sites())
	outputs, errOutputs := after.sites(p.Sites())
	if err := cmp.Or(errInputs, errOutputs); err != nil {
		return err
	}
	if len(inputs)+len(outputs) == 0 {
		return errNoSite
	}
	return use(inputs, outputs)
}

func (p *parser) matrix(arguments words) error {
	sites, table, found := arguments.cut("=")
	if !found {
		return errors.New("a matrix needs = between its sites and its weights: write it as in matrix 0 = 1 2 3 4")
	}
	weights, err := table.weights()
	if err != nil {
		return err
	}
	return p.across(sites, false, func(inputs, outputs []int) error { return p.Matrix(inputs, outputs, weights) })
}

// ising reads keys, each followed by its values. A layer without the key jv keeps its spins.
func (p *parser) ising(arguments words, keys ...string) error {
	values, err := byKey(arguments, keys)
	if err != nil {
		return err
	}
	if values["j"] != nil && values["jh"] != nil && values["jv"] != nil {
		return errors.New("j has no effect beside both jh and jv: drop it")
	}
	list, chosen := values["on"]
	if !chosen {
		list = words{{text: "all"}}
	}
	return p.onSites(list, func(sites []int) error {
		bonds, bond := len(sites), "bond of a cyclic row"
		if p.open || len(sites) == 1 {
			bonds, bond = bonds-1, "bond of an open row"
		}
		layer := circuit.Ising{Sites: sites}
		var errs [3]error
		if slices.Contains(keys, "jv") {
			layer.Vertical, errs[0] = p.couplings(values, len(sites), "site", "jv", "j")
		}
		layer.Horizontal, errs[1] = p.couplings(values, bonds, bond, "jh", "j")
		layer.Field, errs[2] = p.couplings(values, len(sites), "site", "mu")
		if err := cmp.Or(errs[:]...); err != nil {
			return err
		}
		return p.Ising(layer)
	})
}

func byKey(arguments words, keys []string) (map[string]words, error) {
	values, key := map[string]words{}, ""
	for _, w := range arguments {
		_, repeated := values[w.text]
		switch {
		case repeated:
			return nil, w.errorf("%s is given twice: keep one", w.text)
		case slices.Contains(keys, w.text):
			key, values[w.text] = w.text, nil
		case key == "" || w.isName() && w.text != "all":
			return nil, w.errorf("%.40q is not one of the keys %s: write each key before its values", w.text, strings.Join(keys, ", "))
		case w.text != "=":
			values[key] = append(values[key], w)
		}
	}
	return values, nil
}

// maxCoupling keeps seven digits in a probability when weights are held as logarithms.
const maxCoupling = 1e6

// couplings is β times the values of the first of the keys that is given, or zeros.
func (p *parser) couplings(values map[string]words, count int, unit string, keys ...string) ([]float64, error) {
	index := slices.IndexFunc(keys, func(key string) bool { _, given := values[key]; return given })
	if index < 0 {
		return make([]float64, count), nil
	}
	var couplings []float64
	for _, w := range values[keys[index]] {
		value, err := w.number()
		if err != nil {
			return nil, err
		}
		if math.Abs(p.beta*value) > maxCoupling {
			return nil, w.errorf("beta times %.40s is out of range: keep it within ±%g", w.text, maxCoupling)
		}
		couplings = append(couplings, p.beta*value)
	}
	return oneOrEach(couplings, count, keys[index], unit)
}

// oneOrEach lets one value stand for count equal ones.
func oneOrEach[T any](values []T, count int, key, unit string) ([]T, error) {
	if len(values) == 1 {
		return slices.Repeat(values, count), nil
	}
	if len(values) != count {
		return nil, fmt.Errorf("%s has %d values: give 1, or %d, one for each %s", key, len(values), count, unit)
	}
	return values, nil
}
