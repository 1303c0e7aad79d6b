package plane

// direction is that of a bond. Horizontal runs to the right, and vertical to later rows.
type direction int

const (
	horizontal direction = iota
	vertical
)

var directions = [...]direction{horizontal, vertical}

func (d direction) other() direction { return 1 - d }

// side is one of the two ways along a direction.
type side int

const (
	behind side = iota
	ahead
)

var sides = [...]side{behind, ahead}

func (s side) opposite() side { return 1 - s }

// sign is one step to that side.
func (s side) sign() int { return 2*int(s) - 1 }

// cell is a rectangle of sites that repeats over the plane like bricks: each course lies skew sites to the right
// of the one before. Its sites are the sublattices, numbered row by row.
type cell struct{ width, height, skew int }

// uniform has one sublattice.
var uniform = cell{1, 1, 0}

// cellsOf lists every way to repeat so many sites.
func cellsOf(sublattices int) (cells []cell) {
	for width := sublattices; width > 0; width-- {
		for skew := 0; skew < width && sublattices%width == 0; skew++ {
			cells = append(cells, cell{width, sublattices / width, skew})
		}
	}
	return cells
}

func (c cell) sublattices() int { return c.width * c.height }

// moved is the sublattice so many steps on from another.
func (c cell) moved(p int, d direction, steps int) int {
	at := [2]int{p % c.width, p / c.width}
	at[d] += steps
	y := (at[vertical]%c.height + c.height) % c.height
	x := at[horizontal] - (at[vertical]-y)/c.height*c.skew
	return (x%c.width+c.width)%c.width + y*c.width
}

func (c cell) next(p int, d direction) int { return c.moved(p, d, 1) }

// period is the fewest steps in a direction that lead back to a sublattice.
func (c cell) period(d direction) int {
	steps := 1
	for c.moved(0, d, steps) != 0 {
		steps++
	}
	return steps
}
