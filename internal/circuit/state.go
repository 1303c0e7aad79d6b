package circuit

import (
	"math"

	"github.com/merw-bench/merw/eigen"
)

// state is the weight of every row, summed over the paths on one side of it.
//
// One scale for a whole vector is not enough: a row that is 1e-400 times lighter than the others
// may be the only one that a later gate lets through. So no entry is ever allowed to underflow, and
// a vector whose entries lie too far apart holds their logarithms until they come together again.
type state struct {
	vector   eigen.Vector
	pages    [][]float64 // the entries of the vector
	pageBits int
	form
}

// from is the entries from a row to the end of its page.
func (x *state) from(row uint64) []float64 { return x.pages[row>>x.pageBits][row&(1<<x.pageBits-1):] }

// logEntry is the logarithm of a row's weight, less x.logScale().
func (x *state) logEntry(row uint64) float64 { return x.log(x.from(row)[0]) }

// form says how to read the entries of a vector.
type form struct {
	logarithmic bool
	exponent    int64    // the weights are 2^exponent times the entries, or times their exponentials
	bounds      interval // on the logarithms of the entries that stand for more than 0
}

// zero is the entry that stands for a weight of 0.
func (f form) zero() float64 {
	if f.logarithmic {
		return math.Inf(-1)
	}
	return 0
}

func (f form) log(entry float64) float64 {
	if f.logarithmic {
		return entry
	}
	return math.Log(entry)
}

func (f form) logScale() float64 { return float64(f.exponent) * math.Ln2 }

// interval is a range of logarithms.
type interval struct{ low, high float64 }

// maxLog leaves a float64 room for a sum over all rows.
const maxLog = 670

func (i interval) plus(j interval) interval { return interval{i.low + j.low, i.high + j.high} }
func (i interval) fits() bool               { return i.low >= -maxLog && i.high <= maxLog }
func (i interval) empty() bool              { return i.low > i.high }

// including widens the interval to a weight, unless that is 0.
func (i interval) including(logWeight float64) interval {
	if math.IsInf(logWeight, -1) {
		return i
	}
	return interval{min(i.low, logWeight), max(i.high, logWeight)}
}

// makeRoom prepares x for an operator. Most of the time the bounds show that nothing needs doing.
func (e *engine) makeRoom(x *state, reach interval) {
	if x.logarithmic || !reach.fits() || !x.bounds.plus(reach).fits() {
		e.rescale(x, reach)
	}
	x.bounds = x.bounds.plus(reach)
}

// rescale gives x exact bounds, and the form and scale that suit an operator of that reach.
func (e *engine) rescale(x *state, reach interval) {
	found := e.measure(x)
	if found.empty() {
		found = interval{}
	}
	needed := found.plus(reach)
	logarithmic, centre := !reach.fits() || needed.high-needed.low > 2*(maxLog-1), (needed.low+needed.high)/2
	if logarithmic {
		centre = found.high
	}
	exponent := int64(math.Round(centre / math.Ln2))
	shift, old := float64(exponent)*math.Ln2, x.form
	x.form = form{logarithmic, old.exponent + exponent, found.plus(interval{-shift, -shift})}

	if !old.logarithmic && !logarithmic {
		// Powers of two round nothing. The whole factor may be too large for a float64.
		e.Scale(x.vector, math.Ldexp(1, int(-exponent/2)))
		e.Scale(x.vector, math.Ldexp(1, int(exponent/2-exponent)))
		return
	}
	e.eachPage(x, func(_ int, entries []float64) {
		for i, entry := range entries {
			if entries[i] = old.log(entry) - shift; !logarithmic {
				entries[i] = math.Exp(entries[i])
			}
		}
	})
}

// measure finds the exact bounds of x, which are empty if every weight is 0.
func (e *engine) measure(x *state) interval {
	zero, ranges := x.zero(), make([]interval, taskCount(len(x.pages)))
	fill(ranges, interval{math.Inf(1), zero})
	e.each(len(x.pages), func(_, task, page int) {
		least, most := ranges[task].low, ranges[task].high
		for _, entry := range x.pages[page] {
			if entry > most {
				most = entry
			}
			if entry < least && entry > zero {
				least = entry
			}
		}
		ranges[task] = interval{least, most}
	})
	all := ranges[0]
	for _, r := range ranges {
		all = interval{min(all.low, r.low), max(all.high, r.high)}
	}
	return interval{x.log(all.low), x.log(all.high)}
}

func fill[T any](entries []T, value T) {
	for i := range entries {
		entries[i] = value
	}
}
