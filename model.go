package merw

import (
	"math"

	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Model is a lattice model that [Solve] accepts: [Ising], [Potts], [Cubic], [HardSquares], [HardHexagons], [Kings],
// [Angles], [XY] or [Custom].
//
// Couplings, fields and Beta may have either sign. A Beta of zero is infinite temperature, so set it.
type Model interface {
	describe() (model.Strip, error)
}

func init() { model.Describe = describe }

func describe(m any) (model.Strip, error) {
	if m == nil {
		return model.Strip{}, refusal.Errorf("no model: pass one such as merw.NewIsing(20, 0.44)")
	}
	return m.(Model).describe()
}

// Infinite is the Width of a model on the whole plane. Its Boundary then plays no part, and [Result.Plane]
// takes the place of LogLambda. [Cubic] has no plane, nor has a [Custom] model that forbids a shape of three
// rows. [Angles] and [XY] have nothing else.
const Infinite = model.Infinite

// planeSample is the width of the strip that stands for the plane. It is even, to hold an order that alternates.
const planeSample = 4

func asPlane(strip model.Strip, err error) (model.Strip, error) {
	strip.Plane = true
	return strip, err
}

// Boundary is how the two ends of a row meet.
type Boundary string

// The boundaries. The empty Boundary means Cyclic.
const (
	Cyclic Boundary = "cyclic" // the strip is a cylinder
	Open   Boundary = "open"
)

// Lattice says which sites are neighbours.
type Lattice string

// The lattices. The empty Lattice means Square.
const (
	Square     Lattice = "square"
	Triangular Lattice = "triangular" // site i is also a neighbour of site i+1 in the next row
)

var latticeParameter = model.Parameter{
	Name: "lattice", Usage: "square, or triangular with one more bond of strength --j (default square)",
	Words: []string{string(Square), string(Triangular)}, Optional: true,
}

// latticeOf leaves the default empty, so that results do not mention it.
func latticeOf(values map[string]float64) Lattice {
	return []Lattice{"", Triangular}[int(values["lattice"])]
}

func (l Lattice) check() error {
	if l != "" && l != Square && l != Triangular {
		return refusal.Errorf("unknown lattice %q: use square or triangular", l)
	}
	return nil
}

// number is a parameter with the name that messages give it.
type number struct {
	name  string
	value float64
}

// check refuses a width, boundary or number that no model takes.
func check(width int, boundary Boundary, numbers ...number) error {
	if err := model.CheckWidth(width); err != nil {
		return err
	}
	if boundary != "" && boundary != Cyclic && boundary != Open {
		return refusal.Errorf("unknown boundary %q: use cyclic or open", boundary)
	}
	for _, n := range numbers {
		if !(math.Abs(n.value) <= 1e100) {
			return refusal.Errorf("%s is %v: use a finite number, at most 1e100 in size", n.name, n.value)
		}
	}
	return nil
}
