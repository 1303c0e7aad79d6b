package model

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/merw-bench/merw/internal/sys/refusal"
)

// A pattern is refused, or is a rectangle that reads the same when it is written out again.
func FuzzPattern(f *testing.F) {
	for _, text := range []string{"+?-/++?", "[01] 2 / * A", "1?/?1", "???/?é?", "[", "[]", "/", "0/00", "??/??"} {
		for alphabet := range uint8(4) {
			f.Add(text, alphabet)
		}
	}
	f.Fuzz(func(t *testing.T, text string, alphabet uint8) {
		letters := []string{"-+", "012", "0123456789abcdef", "éÉa"}[alphabet%4]
		shape, err := ParseShape(text, letters)
		if err != nil {
			if !errors.Is(err, refusal.Err) || len(err.Error()) > 1000 {
				t.Fatalf("%v is no short refusal", err)
			}
			return
		}
		var rows []string
		for _, cells := range shape {
			row := ""
			for _, symbols := range cells {
				row += "["
				for _, symbol := range symbols {
					row += string([]rune(letters)[symbol])
				}
				row += "]"
			}
			rows = append(rows, strings.ReplaceAll(row, "[]", "?"))
		}
		if again, err := ParseShape(strings.Join(rows, "/"), letters); err != nil || !reflect.DeepEqual(again, shape) {
			t.Fatalf("%v reads back as %v, %v", shape, again, err)
		}
		if forbidden, err := ParseForbidden(text, letters); err == nil &&
			(max(len(forbidden), len(forbidden[0])) > MaxShapeSide || !reflect.DeepEqual(forbidden, forbidden.Trimmed())) {
			t.Fatalf("%v is too large, or not trimmed", forbidden)
		}
	})
}
