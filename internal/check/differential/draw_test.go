package differential_test

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/merw-bench/merw"
)

// trial is one case: a request to merw.
type trial struct {
	index     int
	family    string
	model     merw.Model
	strip     *strip
	options   merw.Options
	storage   storage
	questions *merw.Questions // nil for a plain solve
	tight     bool            // its top two eigenvalues are too close for plain iteration in its precision
}

// tightChance is the share of the tight strips that is kept, so that they are about 0.5% of the cases.
var tightChance = map[string]float64{"f64": 0.5, "f32": 0.04}

// drawTrial depends on the seed and index alone, except for the engine. That has dice of its own, so
// a machine with other backends draws the same strips. It returns nil if every attempt is refused.
func drawTrial(seed uint64, index int, e engines) *trial {
	d, engineDice := dice{rand.New(rand.NewPCG(seed, 2*uint64(index)))}, dice{rand.New(rand.NewPCG(seed, 2*uint64(index)+1))}
	f, precision, solver := d.family(), pick(d, "f64", "f64", "f64", "f32"), pick(d, "auto", "auto", "lanczos", "power")
	for range 200 {
		t := &trial{index: index, family: f.name, model: f.draw(d)}
		t.strip = newStrip(t.model)
		t.options = merw.Options{Precision: cmp.Or(*precisionFlag, precision), Solver: cmp.Or(*solverFlag, solver), Threads: pick(d, 1, 1, 1, 1, 2, 3)}
		d.request(t)
		if keepTight := d.chance(tightChance[t.options.Precision]); e.assign(engineDice, t) {
			if t.strip.allowsNothing() {
				return t
			}
			if t.tight = symmetricGap(t.strip) < tolerances[t.options.Precision].tight; !t.tight || keepTight {
				return t
			}
		}
	}
	return nil
}

func (d dice) family() family {
	var urn []family
	for _, f := range families {
		if *familyFlag == "" || f.name == *familyFlag {
			urn = append(urn, sequence(f.share, func(int) family { return f })...)
		}
	}
	return pick(d, urn...)
}

// request draws what is asked of the strip.
func (d dice) request(t *trial) {
	s, o := t.strip, &t.options
	o.Gap, o.Thermo = d.chance(0.3) && len(s.steps) <= 32, d.chance(0.25) && o.Precision == "f64"
	if d.chance(0.6) {
		o.Before, o.After = new(d.between(0, s.mid)), new(d.between(0, s.sites-s.mid))
	}
	if !d.chance(0.35) {
		return
	}
	q := &merw.Questions{Distance: pick(d, 0, 0, d.between(1, 6), d.between(1, 30)), Vertical: d.chance(0.25)}
	if t.questions = q; q.Vertical {
		sites := 1
		for power(s.q, sites+2) <= 128 {
			sites++
		}
		o.Before = new(d.between(0, min(4, sites)))
		o.After = new(d.between(0, min(4, sites-*o.Before)))
	}
	widest := 0
	for len(q.Patterns) < 3 && (d.chance(0.6) || q.Patterns == nil && q.Distance == 0 && !q.Vertical) {
		width := pick(d, s.sites, d.between(1, s.sites), d.between(1, s.sites))
		q.Patterns, widest = append(q.Patterns, d.pattern(s, width)), max(widest, width)
	}
	if widest > 0 && d.chance(0.4) {
		if s.cyclic {
			widest = 1
		}
		q.Column = new(d.between(0, s.sites-widest))
	}
	// The prob command has neither of these, and a failure must be one that it can repeat.
	if o.Thermo = false; !q.Vertical {
		o.Before, o.After = new(0), new(0)
	}
}

// pattern is random, or a block of one symbol, which singles out a phase that may be rare.
func (d dice) pattern(s *strip, width int) string {
	letter := func() string { return string(s.letters[d.IntN(s.q)]) }
	block, uniform := letter(), d.chance(0.4)
	cell := func(int) string {
		if uniform {
			return block
		}
		return pick(d, letter(), letter(), letter(), "?", "["+letter()+letter()+"]")
	}
	rows := pick(d, 1, 1, 2, 3, d.between(2, 12))
	return strings.Join(sequence(rows, func(int) string { return strings.Join(sequence(width, cell), "") }), "/")
}

func threeDigits(x float64) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64)
	return short
}

func (t *trial) refused() bool {
	_, err := merw.NewPlan(t.model, t.options)
	if t.questions != nil { // Ask checks a request before it looks at the context
		ended, cancel := context.WithCancel(context.Background())
		cancel()
		_, err = merw.Ask(ended, t.model, *t.questions, t.options)
	}
	return errors.Is(err, merw.ErrRefused)
}
