package console

import "testing"

func TestLineIsShortAndHasNoControls(t *testing.T) {
	for got, want := range map[string]string{Line("a\r\n\x1bb\xff", 9): "a b\ufffd", Line("ééééé", 4): "ééé…"} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
