package main

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/model/modelfile"
	"github.com/merw-bench/merw/internal/solve/scaling"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// criticalSearch is the parameter that is sought, and the models that vary with it.
type criticalSearch struct {
	choice
	// parameter is the name that is shown. sought differs from it for the temperature, which is sought as beta.
	parameter string
	sought    model.Parameter
	// near is where to start, or nil for a positive parameter whose growth orders the model.
	near *float64
	// held has all the other parameters.
	held   map[string]value
	sample request
}

// find returns the parameter that a name means, by default the first of a built-in model and beta for a file.
func (c choice) find(name string) (model.Parameter, error) {
	continuous := slices.DeleteFunc(slices.Clone(c.Parameters), func(p model.Parameter) bool { return p.Unit != "" || p.Words != nil })
	var names []string
	for _, p := range continuous {
		names = append(names, p.Name)
	}
	name = strings.TrimLeft(strings.TrimSpace(name), "-")
	switch {
	case name == "" && c.file == nil:
		return c.Parameters[0], nil
	case name == "" || strings.EqualFold(name, temperatureFlag) && slices.Contains(names, model.Beta.Name):
		return model.Beta, nil
	}
	if index := modelfile.FindName(names, name); index >= 0 {
		return continuous[index], nil
	}
	if slices.Contains(names, model.Beta.Name) {
		names = append(names, temperatureFlag)
	}
	return model.Parameter{}, refusal.Errorf("model %s has no %.40q to vary: use %s", c.Name, name, strings.Join(names, ", "))
}

// flag is how the command line gives a parameter.
func (s criticalSearch) flag(name string) string {
	switch {
	case name == model.Beta.Name && s.values[name][0].temperature != 0:
		return "--" + temperatureFlag
	case name != model.Beta.Name && s.file != nil:
		return "--set " + name
	}
	return "--" + name
}

func (f *criticalFlags) newSearch() (s criticalSearch, err error) {
	if s.choice, err = f.model.chosen(); err != nil {
		return s, err
	}
	if s.sought, err = s.find(f.vary); err != nil {
		return s, err
	}
	s.parameter = s.sought.Name
	if strings.EqualFold(strings.Trim(f.vary, "- "), temperatureFlag) {
		s.parameter = temperatureFlag
	}
	if s.given[s.sought.Name] {
		return s, refusal.Errorf("%s is what this command looks for: drop %s, or start there with --near", s.parameter, s.flag(s.sought.Name))
	}
	if s.sought.Name == model.Beta.Name {
		s.holdCouplings()
	}
	s.given[s.sought.Name] = true
	if err := cmp.Or(s.hold(), s.start(f.near)); err != nil {
		return s, err
	}
	return s, s.describe()
}

// hold takes the value of every parameter but the one sought.
func (s *criticalSearch) hold() error {
	if s.heirs(s.sought) != nil && !s.matters(s.sought) {
		return refusal.Errorf("--%s together leave no coupling to look for: drop one, or use --vary", strings.Join(s.heirs(s.sought), " and --"))
	}
	s.held = map[string]value{}
	for _, p := range s.Parameters {
		switch values := s.values[p.Name]; {
		case p.Name == s.sought.Name || !s.matters(p):
		case len(values) > 1 || values[0].critical && s.sought.Name == model.Beta.Name:
			return refusal.Errorf("%s is held fixed during the search: give it one number", s.flag(p.Name))
		default:
			s.held[p.Name] = values[0]
		}
	}
	return nil
}

func (s *criticalSearch) start(near []value) error {
	usual := s.file == nil && s.sought.Name == s.Parameters[0].Name
	switch mu := s.held[model.Mu.Name].number; {
	case len(near) > 1 || near != nil && near[0].number == 0 && s.parameter == temperatureFlag:
		return refusal.Errorf("--near is where the search starts: give it one number, and for a temperature not 0")
	case near != nil && s.parameter == temperatureFlag:
		s.near = new(1 / near[0].number)
	case near != nil:
		s.near = &near[0].number
	case usual && mu != 0 && s.held[model.Beta.Name].number > 0:
		return refusal.Errorf("a ferromagnet in a field of %g has no critical point: drop --mu, or give --beta -1 for the antiferromagnet", mu)
	case !usual && s.sought.Name != model.Beta.Name && !s.sought.Coupling:
		s.near = &s.sought.Default
	}
	return nil
}

func (s criticalSearch) at(width int, parameter float64) (request, error) {
	point := maps.Clone(s.held)
	point[s.sought.Name] = value{number: parameter}
	return s.request(width, point)
}

// describe makes the sample, with only those settings that change with neither the parameter nor the width.
func (s *criticalSearch) describe() (err error) {
	const anyWidth = 6
	start := *cmp.Or(s.near, new(1.0))
	if s.sample, err = s.at(anyWidth, start); err != nil {
		return err
	}
	point := maps.Clone(s.held)
	point[s.sought.Name] = value{number: math.NaN()}
	numbers, err := s.numbers(0, point)
	elsewhere := s.settings(0, numbers, point[model.Beta.Name].temperature)
	s.sample.settings = slices.DeleteFunc(s.sample.settings, func(own setting) bool { return !slices.Contains(elsewhere, own) })
	return err
}

func (s criticalSearch) locate(ctx context.Context, solver scaling.Solver, widths []int) (t *scaling.Transition, err error) {
	family := func(width int, parameter float64) (merw.Model, error) {
		r, err := s.at(width, parameter)
		return r.model, err
	}
	if s.near == nil {
		t, err = solver.Locate(ctx, family, widths)
	} else {
		t, err = solver.LocateNear(ctx, family, widths, *s.near)
	}
	if err == nil && s.parameter == temperatureFlag {
		t = t.In(func(beta float64) float64 { return 1 / beta })
	}
	return t, err
}
