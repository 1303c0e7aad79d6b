package solve

import (
	"testing"

	"github.com/merw-bench/merw/backends"
)

// Each of these layouts has several pieces, and stores other forbidden rows.
func TestTranscribeKeepsEveryAllowedRow(t *testing.T) {
	basis := backends.Basis{Sites: 22, Symbols: 2, Forbidden: [][]bool{{false, false}, {false, true}}}
	var layouts []backends.Layout
	for _, groups := range []string{"", "groups [4 14 4]", "groups [5 6 6 5]"} {
		layout, valid := problem{Width: 22, Layout: groups}.layout(basis)
		if layouts = append(layouts, layout); !valid {
			t.Fatalf("%q is refused", groups)
		}
	}
	weight := func(row int64) float64 {
		if row&(row>>1) != 0 {
			return 0
		}
		return float64(row + 1)
	}
	for _, from := range layouts {
		for _, to := range layouts[1:] {
			var read, written int64
			err := transcribe(from, to, "f64", func(offset int64, piece []float64) error {
				for i := range piece {
					piece[i], read = weight(from.Row(offset+int64(i))), read+1
				}
				return nil
			}, func(offset int64, piece []float64) error {
				for i, got := range piece {
					if written++; got != weight(to.Row(offset+int64(i))) {
						t.Fatalf("entry %d is %g", offset+int64(i), got)
					}
				}
				return nil
			})
			if err != nil || read != from.Length() || written != to.Length() {
				t.Errorf("read %d of %d entries and wrote %d of %d: %v", read, from.Length(), written, to.Length(), err)
			}
		}
	}
}
