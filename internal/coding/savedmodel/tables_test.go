package savedmodel_test

import (
	"errors"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/merw-bench/merw"
	_ "github.com/merw-bench/merw/internal/check/seeded"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
	"github.com/merw-bench/merw/internal/model"
)

func save(t *testing.T, model merw.Model, before, after int) (*savedmodel.Model, error) {
	path := filepath.Join(t.TempDir(), "model.json")
	if _, err := merw.Solve(t.Context(), model, merw.Options{Before: &before, After: &after, SaveModel: path}); err != nil {
		return nil, err
	}
	return savedmodel.Load(path)
}

// forbidding has two symbols, and unequal energies along rows and columns.
func forbidding(width int, shapes ...string) merw.Custom {
	return merw.Custom{
		Width: width, Beta: 1, Site: []float64{0, -0.2}, Forbidden: shapes,
		Horizontal: [][]float64{{0, 0.3}, {-0.1, 0.2}}, Vertical: [][]float64{{0, -0.4}, {0.1, 0}},
	}
}

func saveVertical(t *testing.T, model merw.Model, before, after int) (*savedmodel.Model, error) {
	questions := merw.Questions{Vertical: true, SaveVertical: filepath.Join(t.TempDir(), "model.json")}
	if _, err := merw.Ask(t.Context(), model, questions, merw.Options{Before: &before, After: &after}); err != nil {
		return nil, err
	}
	return savedmodel.Load(questions.SaveVertical)
}

// pattern spells a word of the offsets and then the site, on a strip whose rows are the lines of the scan or lie across them.
func pattern(offsets []savedmodel.Offset, word int, across bool) string {
	grid := slices.Repeat([]byte("?????/"), 5)
	for _, o := range slices.Backward(append(slices.Clone(offsets), savedmodel.Offset{})) {
		if across {
			o.X, o.Y = o.Y, o.X
		}
		grid[6*(o.Y+2)+o.X+2], word = "01"[word%2], word/2
	}
	return string(grid[:len(grid)-1])
}

// Every part of a context must hold ratios of the probabilities of patterns, which come by another way.
func TestTablesAreRatiosOfPatterns(t *testing.T) {
	slanted := forbidding(7, "1?/11")
	slanted.Diagonal, slanted.Antidiagonal = [][]float64{{0, 0.2}, {0.5, 0}}, [][]float64{{0.1, 0}, {-0.3, 0}}
	for i, c := range []struct {
		model               merw.Model
		vertical, byColumns bool
		sites               int
	}{
		{merw.Kings{Width: 7, Activity: 1.3}, false, false, 4}, {forbidding(7, "1?1/?1?", "1??/?11"), false, false, 6}, {slanted, false, false, 4},
		{forbidding(7), false, false, 2}, {forbidding(7), true, true, 2}, {slanted, true, true, 4}, {forbidding(5, "1?/?1/1?"), true, true, 4},
		{merw.Kings{Width: 7, Activity: 1.3}, true, false, 4}, {merw.HardSquares{Width: 7, Activity: 1}, true, false, 2},
	} {
		saving := save
		if c.vertical {
			saving = saveVertical
		}
		m, err := saving(t, c.model, 1, 1)
		if err != nil {
			t.Fatal(i, err)
		}
		if m.ByColumns != c.byColumns || len(m.Offsets) != c.sites {
			t.Errorf("model %d has the offsets %v, by columns %v", i, m.Offsets, m.ByColumns)
		}
		for _, part := range m.Parts {
			var questions merw.Questions
			for word := range part.Table {
				questions.Patterns = append(questions.Patterns, pattern(part.Offsets, word, c.vertical))
			}
			answers, err := merw.Ask(t.Context(), c.model, questions, merw.Options{})
			if err != nil {
				t.Fatal(i, err)
			}
			for word, got := range part.Table {
				own, other := answers.Patterns[word].Probability, answers.Patterns[word^1].Probability
				if want := own / (own + other); own+other > 0 && !(math.Abs(got-want) < 1e-9) {
					t.Errorf("model %d, pattern %s: got %v, want %v", i, questions.Patterns[word], got, want)
				}
			}
		}
	}
}

// stuck tries every scan of two rows, and reports whether one comes to a site that can take no symbol.
func stuck(strip model.Strip, rows [][]int, site int) bool {
	width, free := len(rows[0]), false
	if site == 2*width {
		return false
	}
	defer func() { rows[site/width][site%width] = -1 }()
	for symbol := range 2 {
		if rows[site/width][site%width] = symbol; !strip.Forbidden(rows) {
			if free = true; stuck(strip, rows, site+1) {
				return true
			}
		}
	}
	return !free
}

func TestExactlyTheRulesWithDeadEndsAreRefused(t *testing.T) {
	outcomes := map[bool]int{}
	rapid.Check(t, func(t *rapid.T) {
		shapes := rapid.SliceOfN(rapid.StringMatching(`[01?]{2}[01]/[01?]{3}`), 1, 4).Draw(t, "shapes")
		strip, err := model.Describe(forbidding(8, shapes...))
		if err != nil {
			return // it allows nothing at all
		}
		want := false
		for width := 1; width <= 6; width++ {
			want = want || stuck(strip, [][]int{slices.Repeat([]int{-1}, width), slices.Repeat([]int{-1}, width)}, 0)
		}
		_, err = savedmodel.NewDesign(strip, 1, 1)
		if outcomes[want]++; want != (err != nil) {
			t.Fatalf("got %v, and a dead end is %v", err, want)
		}
	})
	if min(outcomes[true], outcomes[false]) < 5 {
		t.Errorf("the rules were too alike: %v", outcomes)
	}
}

func TestABarsContextGoesTheShorterWayRound(t *testing.T) {
	// The middle of 3 × 3 sites is the last. The second site before it is its right neighbour, which no scan has passed.
	m, err := save(t, merw.Cubic{Width: 3, Depth: 3, J: 0.2, Beta: 1}, 5, 1)
	if err != nil {
		t.Fatal(err)
	}
	if want := []savedmodel.Offset{{X: -1}, {X: -1, Y: -1}, {Y: -1}, {X: 1, Y: -1}, {Z: -1}}; !slices.Equal(m.Offsets, want) {
		t.Errorf("got %v, want %v", m.Offsets, want)
	}
}

func TestAReplacedModelIsKept(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "model.json")
	var identities []string
	for _, j := range []float64{0.3, 0.3, 0.4, 0.3} {
		if _, err := merw.Solve(t.Context(), merw.NewIsing(4, j), merw.Options{SaveModel: path}); err != nil {
			t.Fatal(err)
		}
		identities = append(identities, savedmodel.Claimed(path))
	}
	for _, identity := range identities {
		if m, err := savedmodel.Load(filepath.Join(folder, "model."+identity[:16]+".json")); err != nil || m.Identity().String() != identity {
			t.Errorf("model %s is lost (%v)", identity, err)
		}
	}
	if files, _ := filepath.Glob(filepath.Join(folder, "*")); len(files) != 3 {
		t.Errorf("the folder has %v", files)
	}
}

func TestReducedTablesAreThoseOfShorterContexts(t *testing.T) {
	for _, model := range []merw.Model{
		merw.Ising{Width: 8, Jh: 0.3, Jv: -0.4, Mu: 0.2, Beta: 1, Boundary: merw.Open},
		merw.HardSquares{Width: 8, Activity: 2}, merw.Potts{Width: 6, Q: 3, J: 0.9, Beta: 1},
	} {
		m, err := save(t, model, 2, 3)
		if err != nil {
			t.Fatal(err)
		}
		for reduction := range 3 * 4 {
			before, after := reduction/4, reduction%4
			shorter, err := merw.Solve(t.Context(), model, merw.Options{Before: &before, After: &after})
			if err != nil {
				t.Fatal(err)
			}
			for i, want := range shorter.Table {
				if m.Symbols() == 2 {
					i = 2*i + 1
				}
				if got := m.Parts[reduction].Table[i]; !math.IsNaN(want) && !(math.Abs(got-want) < 1e-9) {
					t.Errorf("%s, %d+%d: entry %d is %v, want %v", m.Kind, before, after, i, got, want)
				}
			}
		}
	}
}

func TestAContextThatNeverOccursBorrowsFromAShorterOne(t *testing.T) {
	m, err := save(t, merw.HardSquares{Width: 10, Activity: 1}, 3, 2)
	if err != nil {
		t.Fatal(err)
	}
	got := m.Full().Table[2*0b110_01:][:2]
	if want := m.Parts[2*3+2].Table[2*0b10_01:][:2]; !floats.EqualApprox(got, want, 1e-15) || got[1] == 0 {
		t.Errorf("got %v, want %v", got, want)
	}

	// At this coupling unequal neighbours underflow, and weigh the two symbols alike.
	if m, err = save(t, merw.NewIsing(6, 500), 1, 1); err != nil {
		t.Fatal(err)
	}
	if got := m.Full().Table; !floats.Equal(got, []float64{1, 0, 0.5, 0.5, 0.5, 0.5, 0, 1}) {
		t.Errorf("got %v", got)
	}
}

func TestWhatNoScanCanDrawIsRefused(t *testing.T) {
	no, squares := math.Inf(1), merw.HardSquares{Width: 24, Activity: 1}
	// Nothing may stand to the right of 1 and below 1, and both may touch a 0.
	deadEnd := merw.Custom{Width: 4, Beta: 1, Site: []float64{0, 0}, Horizontal: [][]float64{{0, 0}, {no, 0}}, Vertical: [][]float64{{0, 0}, {0, no}}}
	for _, c := range []struct {
		model         merw.Model
		before, after int
		want          string
	}{
		{squares, 0, 3, "--before 1"}, {squares, 3, 0, "--after 1"}, {squares, 10, 10, "at most 1048576"},
		{deadEnd, 2, 2, "right of symbol 1 and below symbol 1"},
		{forbidding(4, "1/1/1"), 1, 1, "three lines"}, {forbidding(3, "??1/1??", "111"), 1, 1, "no room"},
		{forbidding(6, "1?/?1", "?1/0?"), 1, 1, "nothing may stand below and to the right of symbol 1 and below and to the left of symbol 1"},
	} {
		if _, err := save(t, c.model, c.before, c.after); !errors.Is(err, merw.ErrRefused) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want a refusal with %q", err, c.want)
		}
	}
}
