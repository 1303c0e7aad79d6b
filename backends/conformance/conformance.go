// Package conformance holds the checks that every backend must pass. Tests run them, and so does
// `merw verify` on the user's own hardware.
//
// The suite uses nothing but the contract, and follows the backend's Traits and the Layout of its Plan.
// It compares every operation with plain loops, entry by entry, and long vectors with closed forms.
package conformance

import (
	"errors"
	"fmt"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
)

// Case is the whole suite on one basis, in one precision.
type Case struct {
	Name string
	Run  func() error
}

// Check runs all [Cases], and reports each that fails.
func Check(backend backends.Backend, config backends.Config, widths ...int) error {
	cases, err := Cases(backend, config, widths)
	for _, c := range cases {
		if failure := c.Run(); failure != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", c.Name, failure))
		}
	}
	return err
}

// The forbidden neighbours of three symbols are lopsided, to tell left from right.
var bases = []struct {
	name string
	backends.Basis
	ring *ringSymmetries
}{
	{"", backends.Basis{Symbols: 2}, nil},
	{",flip-symmetric", backends.Basis{Symbols: 2, FlipSymmetric: true}, nil},
	{",forbidding", backends.Basis{Symbols: 2, Forbidden: [][]bool{{false, false}, {false, true}}}, nil},
	{",3 symbols", backends.Basis{Symbols: 3}, nil},
	{",3 symbols,forbidding", backends.Basis{Symbols: 3, Forbidden: [][]bool{{false, false, true}, {false, false, false}, {false, true, false}}}, nil},
	{",13 symbols", backends.Basis{Symbols: 13}, nil},
	{",sublattices", backends.Basis{Symbols: 2}, &ringSymmetries{}},
	{",flip-symmetric,sublattices", backends.Basis{Symbols: 2, FlipSymmetric: true}, &ringSymmetries{true, [][]int{{1, 0}}}},
	{",3 symbols,sublattices", backends.Basis{Symbols: 3}, &ringSymmetries{true, [][]int{{1, 2, 0}}}},
}

// Cases lists the suite for each width, on every kind of basis and in every precision that the backend
// has. A width stands for vectors of up to 2^width entries, so it is the number of sites only for two
// symbols. Widths 2 to 16 and one above 20 reach every path of the built-in backends.
//
// It leaves out what a backend refuses to share among its ranks, unless that is everything, and sublattices
// where it does not store them. A [backends.Linker] also gets a few kinds of links at each width up to 16.
func Cases(backend backends.Backend, config backends.Config, widths []int) (cases []Case, err error) {
	config.Precision, config.Threads = "", max(1, config.Threads)
	probed, err := backends.PlanFor(backend, backends.Request{Config: config})
	if err != nil {
		return nil, err
	}
	traits, precisions, listed := backend.Traits(), []eigen.Precision{eigen.Float64}, map[string]bool{}
	if probed.Float32Only {
		precisions = nil
	}
	if traits.Float32 {
		precisions = append(precisions, eigen.Float32)
	}
	for _, width := range widths {
		for _, basis := range bases {
			if traits.MaxSymbols > 0 && basis.Symbols > traits.MaxSymbols {
				continue
			}
			for _, config.Precision = range precisions {
				request, refused := widest(backend, backends.Request{Basis: basis.Basis, Config: config}, width)
				if basis.ring != nil && !basis.ring.reduce(backend, &request) {
					continue
				}
				name := fmt.Sprintf("w=%d,%s%s", request.Sites, config.Precision, basis.name)
				switch {
				case refused != nil && probed.Ranks <= 1:
					return nil, refused
				case refused != nil:
					err = refused
				case !listed[name]:
					cases, listed[name] = append(cases, Case{name, func() error { return run(backend, request) }}), true
				}
			}
		}
		cases = append(cases, linkedCases(backend, config, width, precisions)...)
	}
	if len(cases) == 0 {
		return nil, err
	}
	if multiplier, ok := backend.(backends.Multiplier); ok {
		config.Precision = eigen.Float64
		cases = append(cases, Case{"dense products", func() error { return checkDense(multiplier.DenseProduct(config)) }})
	}
	return cases, nil
}

// widest gives the request as many sites as a width stands for, and at least two.
func widest(backend backends.Backend, r backends.Request, width int) (backends.Request, error) {
	plan := func(sites int) (backends.Plan, error) {
		r.Sites = sites
		r.Window = usualWindow(r.Basis)
		return backends.PlanFor(backend, r)
	}
	sites := width
	if r.Symbols > 2 || r.Forbidden != nil {
		sites = 2
		for more := 3; more <= width*3/2; more++ {
			p, err := plan(more)
			length := p.Layout.Length()
			if !p.PairsInPlace && width > maxPlainWidth {
				length *= 2 // so that the spare vector takes no more memory than the width says
			}
			if err == nil && length > 1<<width {
				break
			} else if err == nil {
				sites = more
			}
		}
	}
	_, err := plan(sites)
	return r, err
}

// maxPlainWidth bounds the rows of two symbols that plain loops go over. They take longer on other
// bases, and get fewer.
const maxPlainWidth = 20

func run(backend backends.Backend, r backends.Request) error {
	maxRows := int64(1) << maxPlainWidth
	if r.Sublattices != nil {
		maxRows /= 256
	} else if r.Symbols > 2 || r.Forbidden != nil {
		maxRows /= 16
	}
	if r.EveryRow().Length() > maxRows {
		return open(backend, r, checkClosedForms)
	}
	r.Vectors = 3
	return open(backend, r, checkClosedForms, checkTransfers, checkArithmetic, checkSketch,
		checkProducts, checkDiagonals, checkOptionalGates, checkStep, checkPairs, checkThreads)
}
