// Package console prints for a terminal: rows of figures, safe lines of text, and progress.
package console

import (
	"fmt"
	"io"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/dustin/go-humanize"
)

// Cell is one value of a row, with the heading and the width of its column. It is an alias so that
// rows may be written without field names.
type Cell = struct {
	Heading string
	Width   int // negative to align left
	Text    string
}

// WriteRow prints a row as soon as it is known, which is why columns have fixed widths.
func WriteRow(w io.Writer, cells []Cell, withHeadings bool) error {
	var headings, texts []string
	for _, c := range cells {
		width := max(c.Width, -c.Width, utf8.RuneCountInString(c.Heading))
		if c.Width < 0 {
			width = -width
		}
		headings, texts = append(headings, fmt.Sprintf("%*s", width, c.Heading)), append(texts, fmt.Sprintf("%*s", width, c.Text))
	}
	lines := strings.TrimRight(strings.Join(texts, "  "), " ") + "\n"
	if withHeadings {
		lines = strings.TrimRight(strings.Join(headings, "  "), " ") + "\n" + lines
	}
	_, err := io.WriteString(w, lines)
	return err
}

// Seconds gives a time in the unit that suits it. A figure that was not measured is zero, and shown as a dash.
func Seconds(seconds float64) string {
	switch {
	case seconds == 0:
		return "-"
	case seconds >= 100:
		return time.Duration(seconds * float64(time.Second)).Round(time.Second).String()
	case seconds >= 0.9995:
		return fmt.Sprintf("%.3g s", seconds)
	case seconds >= 0.9995e-3:
		return fmt.Sprintf("%.3g ms", seconds*1e3)
	}
	return fmt.Sprintf("%.3g µs", seconds*1e6)
}

// Bytes gives a size in binary units, or a dash for zero.
func Bytes(bytes int64) string {
	if bytes == 0 {
		return "-"
	}
	return humanize.IBytesN(uint64(bytes), 3)
}

// Figure formats a number, or gives a dash for zero.
func Figure(format string, figure float64) string {
	if figure == 0 {
		return "-"
	}
	return fmt.Sprintf(format, figure)
}

// Line makes one line of at most limit characters, without control characters.
func Line(text string, limit int) string {
	text = strings.Join(strings.Fields(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r == 0xfffe || r == 0xffff {
			return ' '
		}
		return r
	}, text)), " ")
	if len(text) > limit {
		if runes := []rune(text); len(runes) > limit {
			return string(runes[:limit-1]) + "…"
		}
	}
	return text
}

// Warner prints warnings, which may quote a user's file, as one line each.
func Warner(w io.Writer) func(string) {
	return func(text string) { fmt.Fprintln(w, "merw: warning:", Line(text, 1000)) }
}
