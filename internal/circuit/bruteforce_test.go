package circuit_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// ensemble is a circuit twice over: as the text of a file, and as the definitions of its gates.
// A row has a bit for each site number.
type ensemble struct {
	random      *rand.Rand
	coldness    float64 // multiplies the logarithms of random weights
	text        strings.Builder
	active      []int // the sites that gates may use; the others only widen the vectors
	first       []int // the active sites of layer 0
	spectators  uint64
	sites       [][]int // by layer
	gates       []gate
	left, right []gate // of which only the inputs count
	observed    []int
}

type gate struct {
	inputs, outputs []int
	logWeight       func(in, out []int) float64
}

func allowed(condition bool) float64 {
	if condition {
		return 0
	}
	return math.Inf(-1)
}

func list[T any](items []T) string { return strings.Trim(fmt.Sprint(items), "[]") }

func binary(digits ...[]int) (number int) {
	for _, digit := range slices.Concat(digits...) {
		number = 2*number + digit
	}
	return number
}

func (e *ensemble) write(format string, args ...any) { fmt.Fprintf(&e.text, format+"\n", args...) }

// some draws from least to most different sites, or all if there are fewer.
func (e *ensemble) some(sites []int, least, most int) []int {
	sites = slices.Clone(sites)
	e.random.Shuffle(len(sites), func(i, j int) { sites[i], sites[j] = sites[j], sites[i] })
	return sites[:min(len(sites), least+e.random.IntN(most-least+1))]
}

func (e *ensemble) table(sites int) (weights []float64, logWeight func(in, out []int) float64) {
	for range 1 << sites {
		weights = append(weights, math.Exp(e.coldness*(2*e.random.Float64()-1))*float64(min(1, e.random.IntN(5))))
	}
	return weights, func(in, out []int) float64 { return math.Log(weights[binary(in, out)]) }
}

func (e *ensemble) couplings(count int) (values []float64) {
	for range count {
		values = append(values, e.coldness*float64(e.random.IntN(9)-4)/4)
	}
	return values
}

// newEnsemble draws a circuit of three to four active sites among width.
func newEnsemble(seed uint64, width, gates int, coldness float64) *ensemble {
	e := &ensemble{random: rand.New(rand.NewPCG(seed, 1)), coldness: coldness}
	e.sites = [][]int{slices.Sorted(slices.Values(e.random.Perm(width)))}
	e.active = e.some(e.sites[0], 3, 3)
	e.first = e.active
	e.write("sites %d\nbeta 2", width)
	for _, site := range e.sites[0] {
		if value := e.random.IntN(2); !slices.Contains(e.active, site) {
			e.write("left %d is %d", site, value)
			e.spectators |= uint64(value) << site
		}
	}
	e.left = e.amplitudes("left")
	for range gates {
		g := e.drawGate()
		replace := func(sites []int) []int {
			kept := slices.DeleteFunc(slices.Clone(sites), func(site int) bool { return slices.Contains(g.inputs, site) })
			return slices.Sorted(slices.Values(append(kept, g.outputs...)))
		}
		e.gates, e.active, e.sites = append(e.gates, g), replace(e.active), append(e.sites, replace(e.sites[len(e.gates)]))
	}
	e.observed = e.some(e.sites[gates], 1, 4)
	e.write("observe %s", list(e.observed))
	e.right = e.amplitudes("right")
	return e
}

func (e *ensemble) amplitudes(side string) (factors []gate) {
	for sites := range slices.Chunk(e.some(e.active, 0, 3), 2) {
		weights, logWeight := e.table(len(sites))
		e.write("%s %s = %s", side, list(sites), list(weights))
		factors = append(factors, gate{inputs: sites, logWeight: logWeight})
	}
	return factors
}

func (e *ensemble) drawGate() gate {
	sites := e.some(e.active, 1, 3)
	last, fresh := len(sites)-1, []int{20 + 2*len(e.gates), 21 + 2*len(e.gates)}
	switch kind := e.random.IntN(9); {
	case kind == 0:
		e.write("x %s", list(sites))
		return gate{sites, sites, func(_, _ []int) float64 { return 0 }}
	case kind == 1:
		e.write("not %s", list(sites))
		return gate{sites, sites, func(in, out []int) float64 { return allowed(binary(in)+binary(out) == 1<<len(sites)-1) }}
	case kind <= 3 && last > 0:
		e.write("%s %s", []string{"cnot", "cx"}[kind-2], list(sites))
		return gate{sites, sites, func(in, out []int) float64 {
			if slices.Contains(in[:last], 0) {
				return allowed(slices.Equal(in, out))
			}
			return allowed(slices.Equal(in[:last], out[:last]) && (kind == 3 || in[last] != out[last]))
		}}
	case kind == 4 && len(e.active) < 4:
		inputs := sites[:e.random.IntN(2)]
		outputs := slices.Concat(inputs, fresh)[:2]
		e.write("split %s -> %s", list(inputs), list(outputs))
		return gate{inputs, outputs, func(in, out []int) float64 { return allowed(len(slices.Compact(slices.Concat(in, out))) == 1) }}
	case kind == 5:
		output := e.some(slices.Concat(sites, fresh), 1, 1)
		e.write("or %s -> %s", list(sites), list(output))
		return gate{sites, output, func(in, out []int) float64 { return allowed(out[0] == slices.Max(in)) }}
	case kind == 6:
		outputs := e.some(slices.Concat(sites, fresh), 1, max(1, min(3, 4+len(sites)-len(e.active))))
		weights, logWeight := e.table(len(sites) + len(outputs))
		e.write("matrix %s -> %s =\n  %s", list(sites), list(outputs), list(weights))
		return gate{sites, outputs, logWeight}
	}
	return e.drawIsing(sites)
}

func (e *ensemble) drawIsing(sites []int) gate {
	n, boundary, still := len(sites), "cyclic", e.random.IntN(3) == 0
	jv, jh, mu := e.couplings(n), e.couplings(n), e.couplings(n)
	if n == 1 || e.random.IntN(2) == 0 {
		boundary, jh = "open", jh[1:]
	}
	name := "ising jv " + list(jv)
	if still {
		name = "row"
	}
	e.write("boundary %s\n%s on %s jh %s mu %s", boundary, name, list(sites), list(jh), list(mu))
	return gate{sites, sites, func(in, out []int) (sum float64) {
		spin := func(row []int, i int) float64 { return float64(2*row[i%n] - 1) }
		for i := range n {
			if sum += mu[i] * spin(out, i); still {
				sum += allowed(in[i] == out[i])
			} else {
				sum += jv[i] * spin(in, i) * spin(out, i)
			}
		}
		for i, j := range jh {
			sum += j * spin(out, i) * spin(out, i+1)
		}
		return 2 * sum
	}}
}

func values(row uint64, sites []int) (digits []int) {
	for _, site := range sites {
		digits = append(digits, int(row>>site&1))
	}
	return digits
}

// variations lists the rows that have any values on the sites, and those of row elsewhere.
func variations(row uint64, sites []int) []uint64 {
	rows := []uint64{row}
	for _, site := range sites {
		for i, known := range rows {
			rows[i] = known &^ (1 << site)
			rows = append(rows, known|1<<site)
		}
	}
	return rows
}

func amplitude(factors []gate, row uint64) (logWeight float64) {
	for _, f := range factors {
		logWeight += f.logWeight(values(row, f.inputs), nil)
	}
	return logWeight
}

// paths enumerates every path whose weight is not 0.
func (e *ensemble) paths() (paths [][]uint64, logWeights []float64) {
	var extend func(path []uint64, logWeight float64)
	extend = func(path []uint64, logWeight float64) {
		row := path[len(path)-1]
		if len(path) > len(e.gates) {
			logWeight += amplitude(e.right, row)
		}
		switch {
		case math.IsInf(logWeight, -1):
		case len(path) > len(e.gates):
			paths, logWeights = append(paths, slices.Clone(path)), append(logWeights, logWeight)
		default:
			g := e.gates[len(path)-1]
			for _, next := range variations(row, g.outputs) {
				extend(append(path, next), logWeight+g.logWeight(values(row, g.inputs), values(next, g.outputs)))
			}
		}
	}
	for _, row := range variations(e.spectators, e.first) {
		extend([]uint64{row}, amplitude(e.left, row))
	}
	return paths, logWeights
}

// spell writes a path as Paths.Path does, with spaces between the layers.
func (e *ensemble) spell(path []uint64) string {
	var rows []string
	for layer, row := range path {
		rows = append(rows, strings.ReplaceAll(list(values(row, e.sites[layer])), " ", ""))
	}
	return strings.Join(rows, " ")
}
