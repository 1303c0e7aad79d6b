package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// request is one strip to solve, or the plane.
type request struct {
	name  string
	model merw.Model
	width int
	// settings are the model's parameters, for display.
	settings []setting
	// onPlane makes the same model at infinite width. It is nil for a saved model.
	onPlane func() (request, error)
}

func (r request) plane() bool { return r.width == merw.Infinite }

// strip describes a model that has been solved, and so has passed its checks.
func (r request) strip() model.Strip {
	strip, _ := model.Describe(r.model)
	return strip
}

// symbols names the alphabet.
func (r request) symbols() []string {
	if strip := r.strip(); strip.SymbolNames != nil {
		return strip.SymbolNames
	}
	return strings.Split(r.strip().PatternLetters(), "")
}

type setting struct {
	name  string
	value any
}

// settingOf shows the value of a kind's parameter: as a word, a whole number, or any number.
func settingOf(kind model.Kind, name string, number float64) setting {
	for _, p := range kind.Parameters {
		switch {
		case p.Name == name && number >= 0 && number < float64(len(p.Words)):
			return setting{name, p.Words[int(number)]}
		case p.Name == name && p.Unit != "":
			return setting{name, int(number)}
		}
	}
	return setting{name, number}
}

func (r request) String() string {
	parts := []string{r.name}
	if custom, own := r.model.(merw.Custom); own {
		parts[0] = cmp.Or(custom.Name, r.name)
	}
	for _, s := range r.settings {
		if s.name != "boundary" || !r.plane() {
			parts = append(parts, fmt.Sprintf("%s %v", s.name, s.value))
		}
	}
	return strings.Join(parts, ", ")
}

// choice is a kind of model with the values of its parameters.
type choice struct {
	model.Kind
	// values lacks the parameters that are left to follow others.
	values map[string][]value
	// given has the parameters that the command line names.
	given    map[string]bool
	boundary merw.Boundary
	// file is set for the model of a file, which has no Kind.New.
	file *fileModel
}

// heirs names the parameters that are like p unless they are given.
func (c choice) heirs(p model.Parameter) (heirs []string) {
	for _, other := range c.Parameters {
		if other.Like == p.Name {
			heirs = append(heirs, other.Name)
		}
	}
	return heirs
}

// thirdBond reports whether the lattice has a bond that takes j itself, whatever its heirs are.
func (c choice) thirdBond() bool {
	return c.file == nil && slices.ContainsFunc(c.values["lattice"], func(v value) bool { return v.number != 0 })
}

// matters is false for a parameter that follows others, or whose heirs are all given.
func (c choice) matters(p model.Parameter) bool {
	heirs := c.heirs(p)
	return c.values[p.Name] != nil && (heirs == nil || c.thirdBond() || slices.ContainsFunc(heirs, func(heir string) bool { return !c.given[heir] }))
}

// shown reports whether a parameter is among the settings of a result.
func (c choice) shown(p model.Parameter) bool {
	if heirs := c.heirs(p); heirs != nil {
		return c.thirdBond() && slices.ContainsFunc(heirs, func(heir string) bool { return c.given[heir] })
	}
	return !p.Optional || c.given[p.Name]
}

// requests lists every combination of the values, with the width changing slowest.
func (c choice) requests(widths []int) (requests []request, err error) {
	varied := slices.DeleteFunc(slices.Clone(c.Parameters), func(p model.Parameter) bool { return !c.matters(p) })
	rows := len(widths)
	for _, p := range varied {
		if rows *= len(c.values[p.Name]); rows > maxRows {
			return nil, refusal.Errorf("the ranges make more than %d rows: use fewer values", maxRows)
		}
	}
	requests = make([]request, rows)
	for row := range requests {
		point, rest := map[string]value{}, row
		for _, p := range slices.Backward(varied) {
			values := c.values[p.Name]
			point[p.Name], rest = values[rest%len(values)], rest/len(values)
		}
		if requests[row], err = c.request(widths[rest], point); err != nil {
			return nil, err
		}
	}
	return requests, nil
}

// request makes the model at a point, which lacks the parameters that are left to follow others.
func (c choice) request(width int, point map[string]value) (r request, err error) {
	r = request{name: c.Name, width: width, onPlane: func() (request, error) { return c.request(merw.Infinite, point) }}
	numbers, err := c.numbers(width, point)
	if err != nil {
		return r, err
	}
	r.settings = c.settings(width, numbers, point[model.Beta.Name].temperature)
	if c.file != nil {
		r.model, err = c.file.model(width, c.boundary, numbers)
	} else {
		r.model = c.New(width, string(c.boundary), numbers).(merw.Model)
	}
	return r, err
}

// numbers works out the couplings that are critical, and the parameters that are like another.
func (c choice) numbers(width int, point map[string]value) (map[string]float64, error) {
	numbers := map[string]float64{"width": float64(width)}
	for name, v := range point {
		numbers[name] = v.number
	}
	for _, p := range c.Parameters {
		v, given := point[p.Name]
		switch {
		case !given && p.Like != "":
			numbers[p.Name] = numbers[p.Like]
		case v.critical && numbers["beta"] == 0:
			return nil, refusal.Errorf("no coupling is critical at beta 0: give --j a number")
		case v.critical:
			critical, err := c.Critical(numbers)
			if numbers[p.Name] = critical / numbers["beta"]; err != nil && width != merw.Infinite { // it has no plane either, and says so next
				return nil, err
			}
		}
	}
	return numbers, nil
}

// settings puts the sizes first. The temperature is 0 unless beta was given that way.
func (c choice) settings(width int, numbers map[string]float64, temperature float64) []setting {
	sizes, others := []setting{widthSetting(width)}, []setting(nil)
	for _, p := range c.Parameters {
		if p.Name == model.Beta.Name && temperature != 0 {
			others = append(others, setting{temperatureFlag, temperature})
		}
		if s := settingOf(c.Kind, p.Name, numbers[p.Name]); p.Unit != "" {
			sizes = append(sizes, s)
		} else if c.shown(p) {
			others = append(others, s)
		}
	}
	return slices.Concat(sizes, others, []setting{{"boundary", c.boundary}})
}
