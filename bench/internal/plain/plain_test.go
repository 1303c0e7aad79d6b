package plain

import (
	"strings"
	"testing"
)

func TestTexts(t *testing.T) {
	for _, c := range [][2]string{
		{Seconds(0.00099996), "1.00 ms"}, {Seconds(5.396e-6), "5.40 µs"}, {Seconds(1234.4), "1234 s"}, {Seconds(0), Absent},
		{Number(9.996), "10.0"}, {Number(0.001), "0.00100"}, {Number(2e-5), "2.0e-5"}, {Scientific(2.54e-10), "2.5e-10"},
		{Slug("../Kraków, 2 threads/"), "krakow-2-threads"}, {Slug(strings.Repeat("a", 47) + " b"), strings.Repeat("a", 47)},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
	if Slug("中") == Slug("文") || Slug("..") == "" || DistinctSlug("a b") == DistinctSlug("A-B") {
		t.Error("a slug is empty or shared")
	}
}
