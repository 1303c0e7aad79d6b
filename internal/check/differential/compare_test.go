package differential_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/merw-bench/merw"
)

// comparison holds a solver's answers against the oracle's.
type comparison struct {
	*oracle
	*verdict
	allow tolerance
}

// within records an error as a share of what is allowed. NaN is never within.
func (c comparison) within(quantity, where string, got, want, allowed float64) {
	share := math.Abs(got-want) / allowed
	if got == want {
		share = 0
	} else if math.IsNaN(share) {
		share = math.Inf(1)
	}
	c.errors[quantity] = max(c.errors[quantity], share)
	if share > 1 {
		c.note(wrong, quantity, "%s is %v, want %v ± %.2g", where, got, want, allowed)
	}
}

func (c comparison) compareMean(quantity string, got, want, scale float64) {
	c.within(quantity, "", got, want, c.allow.mean*scale)
	if miss := math.Abs(got - want); miss > c.allow.fineMean*scale && miss <= c.allow.mean*scale {
		c.note(coarse, quantity, " is %v, want %v", got, want)
	}
}

func (c comparison) highestFloor() float64 {
	if c.tellsUpFromDown() {
		return c.allow.oneWayFloor
	}
	return c.allow.floor
}

// energyScale is 1 for a model with no energies, which has no scale of its own.
func (c comparison) energyScale() float64 { return cmp.Or(c.largestEnergy(), 1) }

func (c comparison) logLambdaAllowance() float64 {
	return c.allow.logLambda * max(1, math.Abs(logarithm(c.lambda)), math.Abs(c.beta)*float64(c.sites)*c.largestEnergy())
}

func (c comparison) compareResult(got *merw.Result, options merw.Options) {
	c.within("log_lambda", "", got.LogLambda, logarithm(c.lambda), c.logLambdaAllowance())
	if c.psi == nil {
		return
	}
	c.compareMean("energy", got.Energy, c.energy(), c.energyScale())
	c.compareMean("magnetization", got.Magnetization, rounded(c.meanValue(c.mid)), largestFinite(c.values))
	c.compareContext("context", got.Before, got.After, options, c.mid, c.sites-c.mid)
	c.compareTable("", got.Table, got.Entropy, c.joint(got.Before, got.After))
	if options.Gap && c.present("gap", got.Gap != nil) {
		c.compareGap(got.Gap, got.LogLambda)
	}
	if options.Thermo && c.present("thermo", got.Thermo != nil) {
		c.compareThermo(got.Thermo)
	}
}

func (c comparison) present(quantity string, ok bool) bool {
	if !ok {
		c.note(wrong, quantity, " is missing, or has the wrong length")
	}
	return ok
}

func (c comparison) compareContext(quantity string, before, after int, asked merw.Options, roomBefore, roomAfter int) {
	if asked.Before != nil && (before != min(*asked.Before, roomBefore) || after != min(*asked.After, roomAfter)) {
		c.note(wrong, quantity, " is %d + %d sites, which was not asked for", before, after)
	}
}

func (c comparison) compareTable(prefix string, got merw.Table, gotEntropy float64, joint vector) {
	first := 0
	if c.q == 2 {
		first = 1
	}
	if !c.present(prefix+"table", len(got) == len(joint)/c.q*(c.q-first)) {
		return
	}
	entropy, index := 0.0, 0
	for symbols := range slices.Chunk(joint, c.q) {
		total := c.dot(symbols, slices.Repeat(vector{*c.of(1)}, c.q))
		context := rounded(total)
		for symbol := range symbols {
			want, both := 0.0, rounded(&symbols[symbol])
			if total.Sign() > 0 {
				want = rounded(c.quo(&symbols[symbol], total))
			}
			if want > 0 {
				entropy -= both * math.Log2(want)
			}
			if symbol >= first {
				c.compareEntry(prefix+"table", index, got[index], want, both, context)
				index++
			}
		}
	}
	c.compareMean(prefix+"entropy", gotEntropy, entropy, 1)
}

func (c comparison) compareEntry(quantity string, index int, got, want, joint, context float64) {
	where := fmt.Sprintf("[%d], in a context of probability %.3g,", index, context)
	switch {
	case math.IsNaN(got):
		if context > c.highestFloor()*floorSlack {
			c.note(wrong, quantity+" null", "%s should be %v", where, want)
		}
	case context < c.allow.floor/floorSlack:
		c.note(wrong, quantity+" not null", "%s is %v", where, got)
	case joint < c.highestFloor():
		c.within(quantity, where, got, want, c.allow.relative)
	default:
		c.within(quantity, where, got, want, c.allow.relative*want)
	}
}

// missing records a value that the solver left out.
func (c comparison) missing(quantity string, isDocumented bool) {
	if isDocumented {
		c.note(documented, quantity, " is null")
	} else {
		c.note(declinedValue, quantity, " is null")
	}
}

func (c comparison) compareGap(got *merw.Gap, gotLogLambda float64) {
	length, claimed := math.NaN(), gotLogLambda-got.LogLambda
	if got.CorrelationLength != nil {
		length = *got.CorrelationLength
		claimed = 1 / length
	}
	if claimed > 0 && bitsToResolve(claimed) > c.bits {
		c.oracle = newOracle(c.strip, bitsToResolve(claimed))
	}
	want := c.second(c.allow.relative)
	vanishes := math.Exp(-want.decay) < c.allow.vanishing && math.IsNaN(got.LogLambda) && math.IsNaN(length)
	switch {
	case math.IsNaN(length):
		c.missing("gap.correlation_length", vanishes || want.decay < c.allow.degenerate)
	case length == 0 && !math.IsInf(want.decay, 1):
		c.note(wrong, "gap.correlation_length 0", " should be %v", 1/want.decay)
	default:
		c.within("gap.correlation_length", "", length, 1/want.decay, c.allow.relative/want.decay)
	}
	switch {
	case math.IsNaN(got.LogLambda):
		c.missing("gap.log_lambda", vanishes)
	case length == 0: // it is only an upper bound
		if got.LogLambda < logarithm(c.lambda)-want.decay || got.LogLambda > gotLogLambda {
			c.note(wrong, "gap.log_lambda", " is %v, which is no bound between ln|λ1| and ln λ", got.LogLambda)
		}
	default:
		c.within("gap.log_lambda", "", got.LogLambda, logarithm(c.lambda)-want.decay, c.allow.relative*max(1, want.decay)+c.logLambdaAllowance())
		// The oracle takes a complex pair for real if its phase is within about 4e-4 of 0 or π.
		if negative := got.Negative || math.Abs(got.Phase) > math.Pi-1e-3; want.signed && negative != want.negative {
			c.note(wrong, "gap.negative", " is %v", got.Negative)
		}
	}
}

func (c comparison) compareThermo(got *merw.Thermo) {
	sites, energyScale, valueScale := float64(c.sites), c.energyScale(), largestFinite(c.values)
	logZ, energy, strength := logarithm(c.lambda)/sites, c.rowEnergy(), math.Abs(c.beta)*energyScale
	given := func(quantity string, value float64) bool {
		if math.IsNaN(value) {
			c.missing(quantity, false)
		}
		return !math.IsNaN(value)
	}
	if given("thermo.free_energy", got.FreeEnergy) {
		c.within("thermo.free_energy", "", got.FreeEnergy, -logZ/c.beta, c.logLambdaAllowance()/math.Abs(c.beta)/sites)
	}
	first := func(quantity string, got, want, scale float64) {
		if given(quantity, got) {
			c.compareMean(quantity, got, want, scale)
		}
	}
	first("thermo.energy", got.Energy, energy, energyScale)
	first("thermo.entropy", got.Entropy, (logZ+c.beta*energy)/math.Ln2, max(1, strength))
	first("thermo.magnetization", got.Magnetization, c.rowMagnetization(), valueScale)

	curvature := func(quantity string, got *float64, exact func() float64, scale float64, mayDiverge bool) {
		if got == nil || math.IsNaN(*got) {
			c.missing(quantity, mayDiverge && c.second(c.allow.relative).decay < c.allow.degenerate)
			return
		}
		want := exact()
		c.within(quantity, "", *got, want, c.allow.relative*math.Abs(want)+c.allow.curvature*scale)
	}
	curvature("thermo.specific_heat", got.SpecificHeat, c.specificHeat, strength*strength, false)
	curvature("thermo.susceptibility", got.Susceptibility, c.susceptibility, math.Abs(c.beta)*valueScale*valueScale, true)
}

func (c comparison) compareAnswers(got *merw.Answers, questions merw.Questions, options merw.Options) {
	if c.psi == nil {
		return
	}
	if c.present("patterns", len(got.Patterns) == len(questions.Patterns)) {
		for i, pattern := range questions.Patterns {
			c.comparePattern(got.Patterns[i], pattern, questions.Column)
		}
	}
	if questions.Distance > 0 {
		c.compareCorrelations("along", got.Along, c.along(questions.Distance))
		c.compareCorrelations("across", got.Across, c.across(questions.Distance))
	}
	if v := got.Vertical; questions.Vertical && c.present("vertical", v != nil) {
		c.compareContext("vertical context", v.Before, v.After, options, math.MaxInt, math.MaxInt)
		c.compareTable("vertical.", v.Table, v.Entropy, c.verticalJoint(v.Before, v.After))
	}
}

func (c comparison) comparePattern(got merw.Probability, pattern string, column *int) {
	if column == nil {
		top, _, _ := strings.Cut(pattern, "/")
		column = new(c.centred(len(c.cells(top))))
	}
	exact, where := c.probability(pattern, *column), fmt.Sprintf(" of %.40s", pattern)
	want, gotLog := logarithm(exact), math.Inf(-1)
	if got.LogProbability != nil {
		gotLog = *got.LogProbability
	}
	switch {
	case got.Column != *column:
		c.note(wrong, "pattern column", "%s is %d, want %d", where, got.Column, *column)
	case got.UpperBound:
		if !(want <= gotLog+c.allow.relative && gotLog <= math.Log(c.highestFloor()*floorSlack)) {
			c.note(wrong, "pattern upper_bound", "%s has the logarithm %v, and the truth %v", where, gotLog, want)
		} else {
			c.note(documented, "pattern upper_bound", "%s", where)
		}
	default:
		c.within("pattern log_probability", where, gotLog, want, c.allow.relative)
		c.within("pattern probability", where, got.Probability, rounded(exact), c.allow.relative*max(rounded(exact), c.highestFloor()))
	}
}

func (c comparison) compareCorrelations(name string, got []merw.Correlation, want []correlation) {
	if !c.present(name, len(got) == len(want)) {
		return
	}
	scale := math.Pow(largestFinite(c.values), 2)
	for apart, w := range want {
		c.compareMean(name+".product", got[apart].Product, w.Product, scale)
		c.within(name+".connected", fmt.Sprintf("[%d], with variance %.3g,", apart, w.variance), got[apart].Connected, w.Connected,
			c.allow.relative*math.Abs(w.Connected)+c.allow.rounding*w.variance+c.highestFloor()*scale)
	}
}
