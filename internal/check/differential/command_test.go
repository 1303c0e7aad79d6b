package differential_test

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/merw-bench/merw"
)

// command is a line for the shell that makes the same request. It writes a model file first if it needs one.
func (t *trial) command() string {
	o, verb := t.options, "solve"
	if t.questions != nil {
		verb = "prob"
	}
	setup, model := modelFlags(t.model)
	words := []string{setup, "merw", verb, model, t.storage.flags}
	add := func(wanted bool, format string, args ...any) {
		if wanted {
			words = append(words, fmt.Sprintf(format, args...))
		}
	}
	add(!t.strip.cyclic, "--boundary open")
	if o.Before != nil {
		add(t.questions == nil || t.questions.Vertical, "--before %d --after %d", *o.Before, *o.After)
	}
	add(o.Gap, "--gap")
	add(o.Thermo, "--thermo")
	if q := t.questions; q != nil {
		for _, pattern := range q.Patterns {
			add(true, "--pattern='%s'", pattern)
		}
		if q.Column != nil {
			add(true, "--column %d", *q.Column)
		}
		add(q.Distance > 0, "--correlations %d", q.Distance)
		add(q.Vertical, "--vertical")
	}
	add(o.Precision != "f64", "--precision %s", o.Precision)
	add(o.Solver != "auto", "--solver %s", o.Solver)
	add(o.Backend != "", "--backend %s", o.Backend)
	add(o.ISA != "", "--isa %s", o.ISA)
	add(true, "--threads %d --json", o.Threads)
	return strings.Join(strings.Fields(strings.Join(words, " ")), " ")
}

func modelFlags(model merw.Model) (setup, flags string) {
	switch m := model.(type) {
	case merw.Ising:
		flags = fmt.Sprintf("--width %d --jh %v --jv %v --j2 %v --mu %v --beta %v", m.Width, m.Jh, m.Jv, m.J2, m.Mu, m.Beta)
		flags += fmt.Sprintf(" --jd %v --lattice %s --j %v", m.Jd, cmp.Or(m.Lattice, merw.Square), m.Jt)
	case merw.Cubic:
		flags = fmt.Sprintf("--model cubic --width %d --depth %d --j %v --mu %v --beta %v", m.Width, m.Depth, m.J, m.Mu, m.Beta)
	case merw.HardSquares:
		flags = fmt.Sprintf("--model hard-squares --width %d --activity %v", m.Width, m.Activity)
	case merw.HardHexagons:
		flags = fmt.Sprintf("--model hard-hexagons --width %d --activity %v", m.Width, m.Activity)
	case merw.Kings:
		flags = fmt.Sprintf("--model kings --width %d --activity %v", m.Width, m.Activity)
	case merw.Potts:
		flags = fmt.Sprintf("--model potts --q %d --width %d --j %v --beta %v --lattice %s", m.Q, m.Width, m.J, m.Beta, cmp.Or(m.Lattice, merw.Square))
	case merw.Custom:
		toml := strings.NewReplacer(" ", ",", "+Inf", "inf")
		list := func(items any) string { return toml.Replace(fmt.Sprint(items)) }
		setup = fmt.Sprintf(`printf 'format=2\nsymbols=%s\nvalues=%s\nsite=%s\nhorizontal=%s\nvertical=%s\n`,
			list(sequence(len(m.Site), func(i int) int { return i })), list(m.Values), list(m.Site), list(m.Horizontal), list(m.Vertical))
		for i, table := range [][][]float64{m.Diagonal, m.Antidiagonal} {
			if table != nil {
				setup += fmt.Sprintf(`%s=%s\n`, []string{"diagonal", "antidiagonal"}[i], list(table))
			}
		}
		setup += fmt.Sprintf(`forbidden=%s\n' > case.toml &&`, list(fmt.Sprintf("%q", m.Forbidden)))
		flags = fmt.Sprintf("--model-file case.toml --width %d --beta %v", m.Width, m.Beta)
	}
	return setup, flags
}
