package model

// AllowsNothing reports whether the rule is shown to have no configuration of infinitely many rows. No
// quick way decides that for every rule, so false may also mean that the search gave up.
func (s Strip) AllowsNothing() bool {
	if verdict := s.fill(s.Width, s.Cyclic); verdict != gaveUp {
		return verdict == deadEnd
	}
	// What cannot fill a few columns cannot fill more, and that is shown sooner.
	for columns := 1; columns < s.Width; columns++ {
		if verdict := s.fill(columns, false); verdict != endless {
			return verdict == deadEnd
		}
	}
	return false
}

type fillVerdict int

const (
	deadEnd fillVerdict = iota
	endless
	gaveUp
)

// filler places symbols site by site, and backtracks, until the latest rows repeat earlier ones.
type filler struct {
	strip  Strip
	width  int
	cyclic bool
	// memory is how many rows the next one depends on.
	memory int
	placed []byte
	// seen has the verdict on going on from such latest rows. Those on the present path count as endless.
	seen      map[string]fillVerdict
	triesLeft int
	patch     [][]int
}

func (s Strip) fill(width int, cyclic bool) fillVerdict {
	const tries = 20_000
	f := filler{strip: s, width: width, cyclic: cyclic, memory: 1, seen: map[string]fillVerdict{}, triesLeft: tries}
	if s.Stacked() {
		f.memory = 2
	}
	for range f.memory + 1 {
		f.patch = append(f.patch, make([]int, 2*s.Reach()+3))
	}
	return f.goOn()
}

func (f *filler) goOn() fillVerdict {
	if len(f.placed)%f.width != 0 || len(f.placed) < f.memory*f.width {
		return f.place()
	}
	latest := string(f.placed[len(f.placed)-f.memory*f.width:])
	if _, seen := f.seen[latest]; !seen {
		f.seen[latest] = endless
		f.seen[latest] = f.place()
	}
	return f.seen[latest]
}

func (f *filler) place() (verdict fillVerdict) {
	for symbol := 0; symbol < f.strip.Symbols() && verdict == deadEnd; symbol++ {
		if f.triesLeft--; f.triesLeft < 0 {
			return gaveUp
		}
		if f.placed = append(f.placed, byte(symbol)); !f.strip.Forbidden(f.aroundLast()) {
			verdict = f.goOn()
		}
		f.placed = f.placed[:len(f.placed)-1]
	}
	return verdict
}

// aroundLast is the patch of all that may share a bond or a shape with the symbol placed last.
func (f *filler) aroundLast() [][]int {
	row, column := (len(f.placed)-1)/f.width, (len(f.placed)-1)%f.width
	for dy, cells := range f.patch {
		for dx := range cells {
			y, x := row-f.memory+dy, column-len(cells)/2+dx
			if f.cyclic {
				x = (x + len(cells)*f.width) % f.width
			}
			if cells[dx] = -1; y >= 0 && x >= 0 && x < f.width && y*f.width+x < len(f.placed) {
				cells[dx] = int(f.placed[y*f.width+x])
			}
		}
	}
	return f.patch
}
