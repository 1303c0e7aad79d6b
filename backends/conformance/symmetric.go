package conformance

import (
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/check/oracle"
	"github.com/merw-bench/merw/internal/model"
)

// ringSymmetries turn a ring by two sites, and may also reflect and relabel it.
type ringSymmetries struct {
	reflect      bool
	relabellings [][]int
}

// reduce gives the request the longest even ring that it holds, and reports whether the backend reduces that.
func (s ringSymmetries) reduce(backend backends.Backend, r *backends.Request) bool {
	r.Sites &^= 1
	list := func(length int, image func(int) int) (images []int) {
		for i := range length {
			images = append(images, (image(i)+length)%length)
		}
		return images
	}
	same := func(i int) int { return i }
	generators := []backends.Symmetry{{Sites: list(r.Sites, func(i int) int { return i + 2 }), Symbols: list(r.Symbols, same)}}
	if s.reflect {
		generators = append(generators, backends.Symmetry{Sites: list(r.Sites, func(i int) int { return -i }), Symbols: list(r.Symbols, same)})
	}
	for _, symbols := range s.relabellings {
		generators = append(generators, backends.Symmetry{Sites: list(r.Sites, same), Symbols: symbols})
	}
	r.Window = usualWindow(r.Basis)
	r.Sublattices, _ = backends.NewSublattices(list(r.Sites, func(i int) int { return 2 * i })[:r.Sites/2], generators)
	plan, err := backends.PlanFor(backend, *r)
	return err == nil && plan.Layout.Sublattices != nil
}

// symmetric is the mean of a run of diagonals over the symmetries of the basis, if it has any.
func (d draw) symmetric(gates ...backends.Gate) (mean backends.Operator) {
	if d.Sublattices == nil {
		return gates
	}
	group, symbols := d.Sublattices.Group(), make([]int, d.Sites)
	for _, g := range group {
		for _, gate := range gates {
			moved := backends.Gate{Diagonal: make([]float64, len(gate.Diagonal))}
			for _, site := range gate.Sites {
				moved.Sites = append(moved.Sites, g.Sites[site])
			}
			i := slices.IndexFunc(mean, func(other backends.Gate) bool { return slices.Equal(other.Sites, moved.Sites) })
			if i < 0 {
				i, mean = len(mean), append(mean, moved)
			}
			for pattern, logWeight := range gate.Diagonal {
				for k, site := range moved.Sites {
					symbols[site] = g.Symbols[pattern/int(model.Power(d.Symbols, k))%d.Symbols]
				}
				mean[i].Diagonal[moved.Pattern(symbols, d.Symbols)] += logWeight / float64(len(group))
			}
		}
	}
	return mean
}

// symmetricMatrix gives each entry the greatest of its images under the relabellings. The logs are by From and then To.
func (d draw) symmetricMatrix(logs []float64) []float64 {
	greatest, q := slices.Clone(logs), d.Symbols
	for _, symbols := range d.Sublattices.Relabellings() {
		for i := range greatest {
			greatest[i] = max(greatest[i], logs[symbols[i/q]*q+symbols[i%q]])
		}
	}
	return greatest
}

// symmetricValues gives each entry the value that was drawn for the first with a row of its orbit.
func symmetricValues(layout backends.Layout, values []float64) {
	byLeastRow := map[int]float64{}
	for i := range values {
		least := slices.Min(oracle.Orbit(layout, int64(i)))
		if _, drawn := byLeastRow[least]; !drawn {
			byLeastRow[least] = values[i]
		}
		values[i] = float64(float32(byLeastRow[least] * layout.Scale(int64(i))))
	}
}
