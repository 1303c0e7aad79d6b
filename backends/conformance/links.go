package conformance

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
)

// maxLinkedWidth bounds the vectors with links. A row of their matrix takes a loop over all entries.
const maxLinkedWidth = 16

// linkedCases has three of the rules for each width, in turns.
func linkedCases(backend backends.Backend, config backends.Config, width int, precisions []eigen.Precision) (cases []Case) {
	linker, ok := backend.(backends.Linker)
	if !ok || !linker.TakesLinks() || width > maxLinkedWidth || backend.Traits().StoresMatrix && 2*width > maxLinkedWidth {
		return nil
	}
	for i, r := range []rule{rules[width%2], rules[2+2*width%(len(rules)-2)], rules[2+(2*width+1)%(len(rules)-2)]} {
		request := backends.Request{Basis: r.Basis, Config: config, Vectors: 3}
		request.Sites, request.Precision = max(2, int(float64(width)/math.Log2(float64(r.Symbols)))), precisions[(width/2+i)%len(precisions)]
		operator := r.linked(request.Sites, (width+i)%3 > 0)
		if request.Links = operator.Links(); request.Links == nil || backend.Traits().MaxSymbols > 0 && r.Symbols > backend.Traits().MaxSymbols {
			continue
		}
		mid := model.Middle(request.Sites)
		request.Window = backends.Window{Mid: mid, Before: min(mid, 1+width%3), After: min(request.Sites-mid, 1+i), Behind: min(mid, width%3)}
		cases = append(cases, Case{fmt.Sprintf("w=%d,%s,%s", request.Sites, request.Precision, r.name), func() error { return runLinked(backend, request, operator) }})
	}
	return cases
}

func runLinked(backend backends.Backend, r backends.Request, operator backends.Operator) error {
	var sums [2][]float64
	for i, threads := range []int{r.Threads, r.Threads + 1} {
		r.Threads = threads
		if err := open(backend, r, func(f *fixture) { sums[i] = f.checkLinks(operator, i == 0) }); err != nil {
			return err
		}
	}
	if !slices.Equal(sums[0], sums[1]) {
		return fmt.Errorf("sums differ between %d and %d threads", r.Threads-1, r.Threads)
	}
	return nil
}

// eachStep visits the entries that are not 0 in one row of the matrix of a D·K·D: the steps to the later row.
func eachStep(operator backends.Operator, symbols int, later []int, visit func(earlier []int, weight float64)) {
	runs, earlier := slices.Collect(operator.Runs()), make([]int, len(later))
	gates, links := make([]backends.Operator, len(later)), make([][]backends.Link, len(later)) // by their last site
	for _, gate := range runs[0] {
		gates[slices.Max(gate.Sites)] = append(gates[slices.Max(gate.Sites)], gate)
	}
	for _, link := range operator.Links() {
		last := slices.MaxFunc(link.Cells, func(a, b backends.Cell) int { return a.Site - b.Site }).Site
		links[last] = append(links[last], link)
	}
	var extend func(site int, logWeight float64)
	extend = func(site int, logWeight float64) {
		if math.IsInf(logWeight, -1) {
			return
		} else if site == len(later) {
			visit(earlier, math.Exp(logWeight))
			return
		}
		for _, entry := range runs[1][site].Matrix {
			if earlier[site] = entry.From; entry.To == later[site] {
				sum := logWeight + entry.LogWeight + gates[site].LogWeight(earlier, symbols)
				for _, link := range links[site] {
					sum += link.LogWeight(earlier, later)
				}
				extend(site+1, sum)
			}
		}
	}
	extend(0, runs[2].LogWeight(later, symbols))
}

// number reads symbols as digits, lowest first, after so many flips.
func number(symbols, flips int, digits ...[]int) (value int) {
	for _, part := range slices.Backward(digits) {
		for _, digit := range slices.Backward(part) {
			value = value*symbols + (digit+flips)%symbols
		}
	}
	return value
}

// multiplyRows takes the rows of the matrix on which left is not 0. It returns those entries of the matrix
// times right, the transpose times left, and the pair table.
func (f *fixture) multiplyRows(operator backends.Operator, right, left []float64) (product, transposed, table []float64) {
	layout, q, w, flips := f.plan.Layout, f.Symbols, f.request.Window, 1
	indices, later := make([]int, f.EveryRow().Length()), make([]int, f.Sites)
	if layout.FlipReduced {
		flips = q
	}
	for index := range right {
		layout.Spell(later, int64(index))
		for flip := range flips {
			indices[number(q, flip, later)] = index
		}
	}
	product, transposed, table = make([]float64, len(right)), make([]float64, len(right)), make([]float64, w.Patterns(q))
	for to := range left {
		if left[to] == 0 {
			continue
		}
		layout.Spell(later, int64(to))
		eachStep(operator, q, later, func(earlier []int, weight float64) {
			from := indices[number(q, 0, earlier)]
			product[to], transposed[from] = product[to]+weight*right[from], transposed[from]+weight*left[to]
			for flip := range flips {
				table[number(q, flip, later[w.Low():w.Mid+1], earlier[w.Mid-w.Behind:w.High()])] += right[from] * weight * left[to]
			}
		})
	}
	floats.Scale(1/floats.Sum(table), table)
	return product, transposed, table
}

// checkLinks returns the results that add up whole vectors. It compares with the matrix only if asked to: with
// all its rows on short vectors, and with a few on long ones.
func (f *fixture) checkLinks(operator backends.Operator, compare bool) (sums []float64) {
	const entries = 1 << 13 // of the matrix
	length := int(f.plan.Layout.Length())
	right, left, halves := make([]float64, length), make([]float64, length), make([]float64, length)
	for i := range right {
		right[i] = float64(0.5 + f.random.Float32())
	}
	left[0] = 1
	for _, index := range f.random.Perm(length)[:min(length, max(2, entries/length))] {
		left[index] = float64(0.5 + f.random.Float32())
	}
	floats.ScaleTo(halves, 0.5, right)
	matrix, backwards := f.compile(operator), f.compile(operator.Transposed())
	f.Write(f.x, 0, halves)
	f.Write(f.y, 0, left)
	square, dot := eigen.Step{Dst: f.x, Src: f.z, Sum: eigen.Sum{{Scale: 2, Vector: f.x}}, WantDot: true}.Run(f.Space, matrix)
	stepped := f.read(f.x)
	table, err := backends.Joint(f.Space, f.plan.Layout, matrix, f.z, f.y, f.x, f.request.Window)
	if err != nil {
		f.failf("pair table with links: %w", err)
	}
	if peak, planned := f.Usage().PeakBytes, f.plan.HostBytes+f.plan.DeviceBytes; peak > planned {
		f.failf("peak of %d bytes is above the %d planned", peak, planned)
	}
	if sums = slices.Concat(table, []float64{square, dot}); !compare {
		return sums
	}

	product, transposed, want := f.multiplyRows(operator, right, left)
	for i := range product {
		if left[i] == 0 {
			product[i] = stepped[i]
		}
	}
	f.expect("product with links", stepped, product)
	f.expect("source of a pair table with links", slices.Concat(f.read(f.z), f.read(f.y)), slices.Concat(right, left))
	f.expect("sums of a step with links", []float64{square, dot}, []float64{floats.Dot(right, right), floats.Dot(right, stepped)})
	f.expect("pair table with links", table, want)
	backwards.Apply(f.y, f.y, 0.75)
	floats.Scale(0.75, transposed)
	f.expect("transpose with links, in place and with a gain", f.read(f.y), transposed)
	backwards.Apply(f.y, f.z, 1)
	f.expectNumber("x·Mᵀ·x against x·M·x, with links", f.Dot(f.y, f.z), dot)
	f.compile(slices.Concat(operator, operator[:1])).Apply(f.y, f.z, 1)
	f.Write(f.x, 0, stepped)
	f.compile(operator[:1]).Apply(f.z, f.x, 1)
	f.expect("product with links and a further diagonal", f.read(f.y), f.read(f.z))
	return sums
}
