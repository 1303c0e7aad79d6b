package model

import (
	"math"
	"slices"
)

// Axis is a direction within a row, along which the strip has a symmetry.
type Axis struct {
	// Images has the site that each site goes to: the next one on a ring, and else its mirror image.
	Images []int
	// Order is the number of such moves that bring every site back.
	Order int
}

// Axes has an entry for each direction of a row: one, or two for a bar. It is nil where there is no symmetry.
func (s Strip) Axes() []*Axis {
	_, line := s.Line()
	if !s.Cyclic && !s.mirrorSymmetric() {
		return []*Axis{nil}
	}
	axes := []*Axis{s.axis(1, line)}
	if line < s.Width {
		axes = append(axes, s.axis(line, s.Width/line))
	}
	return axes
}

func (s Strip) axis(stride, length int) *Axis {
	axis := &Axis{Order: 2}
	for site := range s.Width {
		place := site / stride % length
		image := length - 1 - place
		if s.Cyclic {
			image, axis.Order = (place+1)%length, length
		}
		axis.Images = append(axis.Images, site+(image-place)*stride)
	}
	return axis
}

func (s Strip) mirrorSymmetric() bool {
	var mirrored []Shape
	for _, shape := range s.Shapes {
		image := make(Shape, len(shape))
		for y, cells := range shape {
			image[y] = slices.Clone(cells)
			slices.Reverse(image[y])
		}
		mirrored = append(mirrored, image)
	}
	return sameTable(s.Diagonal, s.Antidiagonal) && s.forbidsAll(mirrored) &&
		!slices.ContainsFunc(s.Bonds, func(b Bond) bool { return !sameTable(b.Energy, transposed(b.Energy)) })
}

// ChargeRelabelling is the image of each state under the relabelling that defines the charge of a level, and its order.
// That is the shift to the next symbol if it changes no energy, and else the one of the highest order. It is nil if there is none.
func (s Strip) ChargeRelabelling() (images []int, order int) {
	const mostSearched = 2000
	q, generators := s.Symbols(), s.RelabellingGenerators()
	if s.shiftSymmetric() {
		generators = [][]int{make([]int, q)}
		for a := range q {
			generators[0][a] = (a + 1) % q
		}
	}
	var best []int
	for group, i := slices.Clone(generators), 0; i < min(len(group), mostSearched); i++ {
		if own := orderOf(group[i]); own > max(order, 1) {
			best, order = group[i], own
		}
		for _, generator := range generators {
			product := compose(generator, group[i])
			if len(group) < mostSearched && !slices.ContainsFunc(group, func(known []int) bool { return slices.Equal(known, product) }) {
				group = append(group, product)
			}
		}
	}
	for state := 0; best != nil && state < s.States(); state++ {
		images = append(images, (best[state/q]*q+best[state%q])%s.States())
	}
	return images, order
}

func compose(second, first []int) (images []int) {
	for _, image := range first {
		images = append(images, second[image])
	}
	return images
}

func orderOf(images []int) (order int) {
	for power := images; ; power = compose(images, power) {
		if order++; slices.IsSorted(power) {
			return order
		}
	}
}

// DimensionUnit is ln(λ₀/|λ|) for a level of scaling dimension 1, or 0 for a bar, which has no such law. It is
// 2π or, with open edges, π times the length of a step from row to row over the width, in the shape that makes the lattice isotropic.
func (s Strip) DimensionUnit() float64 {
	if _, line := s.Line(); line < s.Width {
		return 0
	}
	// A face is two triangles. These are the cotangents of the angles opposite their three bonds.
	horizontal, vertical, diagonal := s.cotangents()
	if s.Cyclic {
		return 2 * math.Pi / float64(s.Width) / (vertical + diagonal)
	}
	// The edges follow the vertical bonds, so rows cross the strip aslant.
	return math.Pi / float64(s.Width) * (horizontal + diagonal)
}

// cotangents are sinh 2βJ for a critical Ising model with at most one diagonal. Off its critical point, they are
// scaled to make a triangle still. Other models keep the shape of their lattice.
func (s Strip) cotangents() (horizontal, vertical, diagonal float64) {
	oneDiagonal, third := (s.Diagonal == nil) != (s.Antidiagonal == nil), s.Diagonal
	if third == nil {
		third = s.Antidiagonal
	}
	if s.Symbols() == 2 && len(s.Bonds) == 1 && len(s.Shapes) == 0 && (oneDiagonal || third == nil) {
		h, v, d := s.sinhOfCoupling(s.Bonds[0].Energy), s.sinhOfCoupling(s.Vertical), s.sinhOfCoupling(third)
		frustrated := h*v*d < 0
		h, v, d = math.Abs(h), math.Abs(v), math.Abs(d)
		if scale := math.Sqrt(h*v + v*d + d*h); scale > 0 && !math.IsInf(scale, 1) && !frustrated {
			return h / scale, v / scale, d / scale
		}
	}
	if s.Triangular || oneDiagonal && sameTable(third, s.Vertical) && sameTable(third, s.Bonds[0].Energy) {
		return 1 / math.Sqrt(3), 1 / math.Sqrt(3), 1 / math.Sqrt(3)
	}
	return 1, 1, 0
}

// sinhOfCoupling is sinh 2βJ for a bond of two symbols, whose other parts are fields. It is not finite if the bond forbids.
func (s Strip) sinhOfCoupling(energy [][]float64) float64 {
	if energy == nil {
		return 0
	}
	return math.Sinh(s.Beta * (energy[0][1] + energy[1][0] - energy[0][0] - energy[1][1]) / 2)
}
