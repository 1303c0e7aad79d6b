package main

import (
	"fmt"
	"io"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/dustin/go-humanize"
)

// cell is one value of a row, with the heading and the width of its column.
type cell struct {
	heading string
	width   int // negative to align left
	text    string
}

// writeRow prints a row as soon as it is known, which is why columns have fixed widths.
func writeRow(w io.Writer, cells []cell, withHeadings bool) error {
	var headings, texts []string
	for _, c := range cells {
		width := max(c.width, -c.width, utf8.RuneCountInString(c.heading))
		if c.width < 0 {
			width = -width
		}
		headings, texts = append(headings, fmt.Sprintf("%*s", width, c.heading)), append(texts, fmt.Sprintf("%*s", width, c.text))
	}
	lines := strings.TrimRight(strings.Join(texts, "  "), " ") + "\n"
	if withHeadings {
		lines = strings.TrimRight(strings.Join(headings, "  "), " ") + "\n" + lines
	}
	_, err := io.WriteString(w, lines)
	return err
}

// The formatters show a figure that was not measured, and so is zero, as a dash.

func formatSeconds(seconds float64) string {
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

func formatBytes(bytes int64) string {
	if bytes == 0 {
		return "-"
	}
	return humanize.IBytesN(uint64(bytes), 3)
}

func formatFigure(format string, figure float64) string {
	if figure == 0 {
		return "-"
	}
	return fmt.Sprintf(format, figure)
}
