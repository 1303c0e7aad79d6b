package modelfile

import (
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

const maxParameters = 100

// reserved are the names of what the command line sets itself, or prints beside the parameters.
var reserved = []string{
	"width", "beta", "temperature", "boundary", "model", "name", "parameters", "verdict", "reason", "crossings", "energy", "entropy", "magnetization",
}

// Parameter is a named number of a file.
type Parameter struct {
	Name    string
	Default float64
	// Derived is set if it follows other parameters unless it is given a value.
	Derived bool
	formula formula
}

// Names are those of the Parameters.
func (f *File) Names() (names []string) {
	for _, p := range f.Parameters {
		names = append(names, p.Name)
	}
	return names
}

// Find returns the index of the parameter that a user means by a name.
func (f *File) Find(name string) (int, error) {
	if index := FindName(f.Names(), name); index >= 0 {
		return index, nil
	}
	section, _ := f.document.find(parametersKey)
	if len(f.Parameters) == 0 {
		return 0, section.refuse("%.40s is an unknown parameter: the file has no [parameters]", name)
	}
	return 0, section.refuse("%.40s is an unknown parameter: use %s", name, strings.Join(f.Names(), ", "))
}

// readParameters lets each use those above it, which rules out circles.
func (f *File) readParameters() error {
	var defaults []float64
	for _, v := range f.document.parameters {
		name, twin := strings.ToLower(v.name), slices.Index(f.Names(), v.name)
		_, isConstant := constants[name]
		switch {
		case v.kind == unstable.Array && slices.Contains(keys[newestFormat], name), name == "format":
			return v.refuse("every key below [parameters] belongs to it: move %s above that line", v.name)
		case !wholeName.MatchString(v.name) || len(v.name) > 40:
			return v.refuse("not a name: use up to 40 letters, digits and _, and begin with a letter")
		case slices.Contains(reserved, name) || isConstant || functions[name] != nil:
			return v.refuse("the name %s has a meaning of its own: choose another", v.name)
		case twin >= 0:
			return v.refuse("already given on line %d: keep one", f.Parameters[twin].formula.line)
		case len(f.Parameters) == maxParameters:
			return v.refuse("a file has at most %d parameters", maxParameters)
		}
		formula, err := f.readFormula(v, asValue)
		if err != nil {
			return err
		}
		number, err := formula.at(f, defaults)
		if err != nil {
			return err
		}
		f.Parameters, defaults = append(f.Parameters, Parameter{v.name, number, formula.varies, formula}), append(defaults, number)
	}
	return nil
}

// evaluate gives the value of every parameter, and by name those that label a result.
func (f *File) evaluate(set map[string]float64) (values []float64, labels map[string]float64, err error) {
	if len(f.Parameters) > 0 {
		labels = map[string]float64{}
	}
	for _, p := range f.Parameters {
		number, given := set[p.Name]
		if !given {
			if number, err = p.formula.at(f, values); err != nil {
				return nil, nil, err
			}
		}
		if values = append(values, number); given || !p.Derived {
			labels[p.Name] = number
		}
	}
	return values, labels, nil
}
