package main

import (
	"errors"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/model/modelfile"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// assignment gives values to a parameter of a model file.
type assignment struct {
	name   string
	values []value
}

// assigned matches NAME= at the start, or after the comma that ends another's values.
var assigned = regexp.MustCompile(`(?:^|,)\s*([^,=\s]+)\s*=`)

func addSet(cmd *cobra.Command, target *[]assignment) {
	parse := func(text string) ([]assignment, error) {
		all, names, lists := *target, assigned.FindAllStringSubmatch(text, -1), assigned.Split(text, -1)
		if names == nil || lists[0] != "" {
			return nil, errors.New("use NAME=VALUES, such as D=1.9 or D=0:2:0.5")
		}
		for i, name := range names {
			list := strings.TrimSpace(lists[i+1])
			values, err := parseValues(list)
			if err != nil {
				return nil, err
			}
			warnOfFlag(cmd, "--set "+name[1]+"=", doubtNumbers(list))
			all = append(all, assignment{name[1], values})
		}
		return all, nil
	}
	cmd.Flags().Var(&parsed[[]assignment]{target: target, parse: parse, kind: "name=values", keepCase: true},
		"set", "a parameter of the model file: D=1.9, a range or a list; may be repeated")
}

// fileModel makes the models of a file.
type fileModel struct {
	*modelfile.File
	// allowed has the widths whose rule has been checked, which may take a while and hardly depends on the parameters.
	allowed map[int]bool
}

func (f *fileModel) model(width int, boundary merw.Boundary, numbers map[string]float64) (merw.Model, error) {
	m, err := f.Model(numbers)
	m.Width, m.Beta, m.Boundary = width, numbers[model.Beta.Name], boundary
	if err == nil && !f.allowed[width] {
		err = f.CheckAllowed(m)
		f.allowed[width] = err == nil
	}
	return m, err
}

// useFile puts the parameters of a file before those that the choice has.
func (c *choice) useFile(path string, set []assignment) error {
	if path == "" {
		return refusal.Errorf("--model-file is empty: name a TOML file")
	}
	file, err := modelfile.Open(path)
	if err != nil {
		return err
	}
	c.file = &fileModel{file, map[int]bool{}}
	var own []model.Parameter
	for _, p := range file.Parameters {
		if own = append(own, model.Parameter{Name: p.Name, Default: p.Default, Optional: p.Derived}); !p.Derived {
			c.values[p.Name] = []value{{number: p.Default}}
		}
	}
	c.Parameters = append(own, c.Parameters...)
	for _, a := range set {
		index, err := file.Find(a.name)
		if err != nil {
			return err
		}
		c.values[own[index].Name], c.given[own[index].Name] = a.values, true
	}
	return nil
}
