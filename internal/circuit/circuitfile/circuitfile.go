// Package circuitfile reads circuits from text. docs/circuits.md has the format.
package circuitfile

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/merw-bench/merw/internal/circuit"
	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/internal/sys/textfile"
)

const (
	newestFormat = 1
	maxBytes     = 8 << 20
)

// Read returns the circuit in a file. Every error is a refusal.
func Read(path string) (*circuit.Circuit, error) {
	text, err := textfile.Read(path, "circuit file", maxBytes)
	if err != nil {
		return nil, err
	}
	c, err := Parse(text)
	return c, Locate(path, err)
}

// Locate turns an error about a line into a refusal that names the file too. It leaves others as they are.
func Locate(path string, err error) error {
	if at, ok := errors.AsType[*circuit.LineError](err); ok {
		return refusal.Errorf("%s:%d: %w", path, at.Line, at.Err)
	}
	return err
}

type parser struct {
	*circuit.Builder // nil until the sites are known
	beta             float64
	open             bool
	rightLine        int // of the first right amplitude
}

// Parse is Read for text with LF line ends. Every error is a *circuit.LineError.
func Parse(text string) (*circuit.Circuit, error) {
	p := parser{beta: 1}
	for statement := range statements(text) {
		if err := p.parse(statement[0], statement[1:]); err != nil {
			if _, located := errors.AsType[*circuit.LineError](err); !located {
				err = statement[0].errorf("%w", err)
			}
			return nil, err
		}
	}
	if p.Builder == nil {
		return nil, &circuit.LineError{Line: 1, Err: errors.New("there is no circuit here: begin with a line such as sites 3")}
	}
	return p.Finish(), nil
}

func (p *parser) parse(name word, arguments words) error {
	switch name.text {
	case "format", "sites", "beta", "boundary":
		if len(arguments) != 1 {
			return fmt.Errorf("%s takes one value, not %d: see docs/circuits.md", name.text, len(arguments))
		}
		return p.set(name, arguments[0])
	}
	if p.Builder == nil {
		if name.text == "c" || name.text == "p" {
			return errors.New("this looks like a DIMACS file: use merw sat")
		}
		return fmt.Errorf("%.40q comes before the sites are known: begin with a line such as sites 3", name.text)
	}
	p.Origin = circuit.Origin{Line: name.line, Name: name.text}
	switch name.text {
	case "left":
		return p.amplitude(circuit.Left, arguments)
	case "right":
		p.rightLine = cmp.Or(p.rightLine, name.line)
		return p.amplitude(circuit.Right, arguments)
	case "observe":
		return p.onSites(arguments, p.Observe)
	case "repeat":
		return p.repeat(arguments)
	}
	return p.gate(name, arguments)
}

func (p *parser) set(name, value word) (err error) {
	switch name.text {
	case "format":
		return checkFormat(value)
	case "beta":
		p.beta, err = value.number()
		return err
	case "boundary":
		if p.open = value.text == "open"; !p.open && value.text != "cyclic" {
			return fmt.Errorf("unknown boundary %.40q: use cyclic or open", value.text)
		}
		return nil
	}
	if p.Builder != nil {
		return errors.New("the sites are given twice: keep one line, and add sites with split or matrix")
	}
	sites, err := value.count()
	if err != nil {
		return err
	}
	p.Builder, err = circuit.NewBuilder(circuit.Origin{Line: name.line, Name: "left"}, sites)
	return err
}

func checkFormat(value word) error {
	format, err := value.count()
	if err != nil || format < 1 {
		return fmt.Errorf("%.40q is not a format number: write format %d", value.text, newestFormat)
	}
	if format > newestFormat {
		return fmt.Errorf("format %d is newer than format %d, the last that this merw reads: update merw", format, newestFormat)
	}
	return nil
}

func (p *parser) amplitude(side circuit.Side, arguments words) error {
	all := p.Sites()
	if side == circuit.Left {
		all = p.FirstSites()
	}
	if sites, table, found := arguments.cut("="); found {
		weights, err := table.weights()
		if err != nil {
			return err
		}
		return withSites(sites, all, func(sites []int) error { return p.Amplitude(side, sites, weights) })
	}
	sites, pattern, found := arguments.cut("is")
	if !found {
		return fmt.Errorf("an amplitude needs weights or values: write it as in %[1]s 0 1 = 1 0 0 1, or %[1]s 0 1 is 10", p.Origin.Name)
	}
	return withSites(sites, all, func(sites []int) error {
		var values []int
		for _, w := range pattern {
			for _, digit := range w.text {
				if digit != '0' && digit != '1' {
					return w.errorf("%.40q is not a value of sites: use the digits 0 and 1", w.text)
				}
				values = append(values, int(digit-'0'))
			}
		}
		values, err := oneOrEach(values, len(sites), "is", "site")
		if err != nil {
			return err
		}
		return p.Fix(side, sites, values)
	})
}

func (p *parser) onSites(list words, use func([]int) error) error {
	return withSites(list, p.Sites(), use)
}

var errNoSite = errors.New("no site is named: list some, such as 0 2, 0-3 or all")

func withSites(list words, all []int, use func([]int) error) error {
	sites, err := list.sites(all)
	if err != nil {
		return err
	}
	if len(sites) == 0 {
		return errNoSite
	}
	return use(sites)
}
