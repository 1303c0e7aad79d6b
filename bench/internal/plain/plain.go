// Package plain turns names and figures into short text, the same for every output format.
package plain

import (
	"crypto/sha256"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/dustin/go-humanize"
	"golang.org/x/text/unicode/norm"
)

// Absent stands for a figure that was not measured.
const Absent = "–"

// Slug makes a file name of lower-case ASCII letters, digits and inner hyphens. It is never empty.
func Slug(text string) string {
	const limit = 48
	unaccented := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(text))
	slug := strings.Join(strings.FieldsFunc(unaccented, func(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') }), "-")
	if slug == "" {
		return digest(text)
	}
	return strings.TrimSuffix(slug[:min(len(slug), limit)], "-")
}

// DistinctSlug is for texts whose Slug is taken. Its double hyphen occurs in no Slug.
func DistinctSlug(text string) string { return Slug(text) + "--" + digest(text) }

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return fmt.Sprintf("%x", sum[:6])
}

// Number gives a positive figure to three significant digits.
func Number(x float64) string {
	switch {
	case !(x > 0):
		return Absent
	case x < 0.001 || x >= 1e7:
		return Scientific(x)
	}
	for decimals, from := 0, 99.95; ; decimals, from = decimals+1, from/10 {
		if x >= from {
			return strconv.FormatFloat(x, 'f', decimals, 64)
		}
	}
}

// Scientific gives two significant digits, as in 2.5e-9.
func Scientific(x float64) string {
	if x == 0 {
		return "0"
	}
	return exponents.Replace(strconv.FormatFloat(x, 'e', 1, 64))
}

var exponents = strings.NewReplacer("e+00", "", "e-0", "e-", "e+0", "e", "e+", "e")

// Ratio gives a factor, as in 4.20×.
func Ratio(x float64) string {
	if !(x > 0) || math.IsInf(x, 0) {
		return Absent
	}
	return Number(x) + "×"
}

// Seconds gives a time in the unit that suits it.
func Seconds(seconds float64) string {
	switch {
	case !(seconds > 0):
		return Absent
	case seconds >= 0.9995:
		return Number(seconds) + " s"
	case seconds >= 0.9995e-3:
		return Number(seconds*1e3) + " ms"
	}
	return Number(seconds*1e6) + " µs"
}

// Bytes gives a size in binary units.
func Bytes(bytes int64) string {
	if bytes <= 0 {
		return Absent
	}
	return humanize.IBytesN(uint64(bytes), 3)
}

// Count gives a number with its noun, as in "1 run" and "2 runs".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// Whole gives a positive whole number.
func Whole(n int) string {
	if n <= 0 {
		return Absent
	}
	return strconv.Itoa(n)
}
