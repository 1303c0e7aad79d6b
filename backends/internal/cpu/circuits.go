package cpu

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/butterfly"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/workers"
	"github.com/merw-bench/merw/kernels"
)

// Pages lends the entries of x to a circuit, which reads and rewrites them between products.
func (s *space[T]) Pages(x eigen.Vector) [][]T {
	pages := make([][]T, s.pages())
	for i := range pages {
		pages[i] = s.page(numbers[T](x), i)
	}
	return pages
}

// Pool lends the threads for that work.
func (s *space[T]) Pool() *workers.Pool { return s.pool }

// Interpreter returns an Apply that works in place and compiles nothing. A circuit uses most of its
// operators once, and on short vectors their tables would take longer than the product.
//
// It serves whole vectors of two symbols. A diagonal is on one or two sites, and every partial product
// of a run must be in range. Gates must not change once they have been applied.
func (s *space[T]) Interpreter() func(x eigen.Vector, operator backends.Operator) {
	mixer := s.newLayer(butterfly.Layer{Sites: make([]kernels.SiteMatrix, s.rows.Sites)})
	return (&interpreter[T]{space: s, mixer: mixer, inPage: make([]T, s.pageLength())}).apply
}

type interpreter[T kernels.Float] struct {
	*space[T]
	mixer               *layer[T]         // has no diagonals, and takes the matrices of each run
	diagonal            backends.Operator // the latest, which is inPage times the bonds
	bonds               []bond[T]
	inPage              []T
	lastLog, lastWeight float64
}

func (in *interpreter[T]) apply(x eigen.Vector, operator backends.Operator) {
	data := numbers[T](x)
	for run := range operator.Runs() {
		switch {
		case run[0].Diagonal != nil:
			in.setBonds(run)
			in.weigh(data)
		case in.setMixer(run):
			in.mixer.apply(data, data, 1)
		default:
			in.newGates(run).apply(data, data, 1)
		}
	}
}

// exp is quick for the weights of a uniform layer, which are 1 and one other number.
func (in *interpreter[T]) exp(logWeight float64) float64 {
	if logWeight == 0 {
		return 1
	}
	if logWeight != in.lastLog {
		in.lastLog, in.lastWeight = logWeight, math.Exp(logWeight)
	}
	return in.lastWeight
}

// setMixer fails unless the run is a Kronecker product with ones on its diagonal.
func (in *interpreter[T]) setMixer(run backends.Operator) bool {
	clear(in.mixer.Sites)
	for _, gate := range run {
		if len(gate.Sites) != 1 {
			return false
		}
		var w [2][2]float64
		for _, entry := range gate.Matrix {
			w[entry.From][entry.To] += in.exp(entry.LogWeight)
		}
		if w[0][0] != 1 || w[1][1] != 1 {
			return false
		}
		in.mixer.Sites[gate.Sites[0]] = kernels.SiteMatrix{ToDown: w[1][0], ToUp: w[0][1]}
	}
	return true
}

// bond is a diagonal gate as plain weights, by the symbol at the high site and then that at the low one.
// The two sites may be the same.
type bond[T kernels.Float] struct {
	low, high int
	weights   [2][2]T
}

// setBonds multiplies the gates inside a page into inPage, and keeps the others as bonds.
func (in *interpreter[T]) setBonds(run backends.Operator) {
	if len(run) == len(in.diagonal) && &run[0] == &in.diagonal[0] { // a repeated layer
		return
	}
	in.diagonal, in.bonds = run, in.bonds[:0]
	for _, gate := range run {
		first, last := gate.Sites[0], gate.Sites[len(gate.Sites)-1]
		b := bond[T]{low: min(first, last), high: max(first, last)}
		for pattern, logWeight := range gate.Diagonal {
			row := pattern&1<<first | pattern>>(len(gate.Sites)-1)<<last
			b.weights[row>>b.high&1][row>>b.low&1] = T(in.exp(logWeight))
		}
		in.bonds = append(in.bonds, b)
	}
	in.inPage[0] = 1
	for site := range in.pageBits {
		table := in.inPage[:2<<site]
		copy(table[1<<site:], table)
		for i := range in.bonds {
			if b := &in.bonds[i]; b.high == site {
				for row := range table {
					table[row] *= b.weights[row>>site&1][row>>b.low&1]
				}
			}
		}
	}
	in.bonds = slices.DeleteFunc(in.bonds, func(b bond[T]) bool { return b.high < in.pageBits })
}

// weigh applies the diagonal. On one page each bond is a field on one site, or a constant, so together
// they are a Kronecker product.
func (in *interpreter[T]) weigh(x []T) {
	in.each(in.pages(), taskCount(in.pages()), func(worker, _, page int) {
		set, fields, first := in.sets[worker], in.room(worker, len(in.inPage)), page<<in.pageBits
		fields[0] = 1
		for _, b := range in.bonds {
			if b.low >= in.pageBits {
				fields[0] *= b.weights[first>>b.high&1][first>>b.low&1]
			}
		}
		for site := range in.pageBits {
			down, up := fields[:1<<site], fields[1<<site:2<<site]
			copy(up, down)
			for _, b := range in.bonds {
				if b.low == site {
					set.Scale(down, b.weights[first>>b.high&1][0])
					set.Scale(up, b.weights[first>>b.high&1][1])
				}
			}
		}
		entries := in.page(x, page)
		set.Multiply(fields, fields, in.inPage, 1)
		set.Multiply(entries, entries, fields, 1)
	})
}
