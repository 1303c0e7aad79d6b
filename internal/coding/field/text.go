package field

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

const (
	// maxLineBytes bounds a line of text.
	maxLineBytes = 64 << 20
	// maxHeadings is how many lines without numbers may come first.
	maxHeadings = 16
)

func (o Output) textEncoder(separator string) encoder {
	return func(w io.Writer, shape Shape, rows Source) error {
		spelled := make([][]byte, shape.States)
		for symbol := range spelled {
			number := float64(symbol)
			if o.Values != nil {
				number = o.Values[symbol]
			}
			text := fmt.Sprint(number)
			if shape.Width == 1 && len(text) > 1 && packed(text) {
				text += ".0"
			}
			spelled[symbol] = []byte(text + separator)
		}
		spell := spelling(spelled)
		return writeRows(w, "", rows, func(row []uint8) []byte {
			line := spell(row)
			return append(line[:len(line)-len(separator)], '\n')
		})
	}
}

// textReader takes a row from each line, and skips what spreadsheets, pandas and R put around the numbers.
type textReader struct {
	*Field
	numbers  *palette
	headings int
	labelled bool // whether each row begins with a label
}

func (in Input) decodeText(r io.Reader) (*Field, error) {
	t := textReader{Field: &Field{Shape: Shape{States: in.States}}, numbers: in.newPalette()}
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, maxLineBytes)
	lines.Split(splitLines)
	for number := 1; lines.Scan(); number++ {
		if err := t.read(t.cells(lines.Text())); errors.Is(err, errFormat) {
			return nil, err
		} else if err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, fmt.Errorf("a line is longer than %d MiB: save the field as .npy", maxLineBytes>>20)
	case err != nil:
		return nil, err
	case t.Height == 0:
		return nil, errFormat
	}
	t.numbers.resolve(t.Field)
	return t.Field, nil
}

// splitLines takes LF, CRLF and CR.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	if end >= 0 && end+1 < len(data) && data[end] == '\r' && data[end+1] != '\n' {
		return end + 1, data[:end], nil
	}
	return bufio.ScanLines(data, atEOF)
}

// packed reports whether a line has a character for each site, and nothing between them.
func packed(line string) bool {
	return strings.Trim(line, "0123456789") == "" || strings.Trim(line, "+-") == ""
}

var unadorn = strings.NewReplacer("\u2212", "-", "\ufeff", "", "\x1a", "", "[", "", "]", "", "```", "")

// spreadsheetError must not pass for a comment, which would lose its row.
var spreadsheetError = regexp.MustCompile(`^#(N/A|NAME\?|[A-Z/0]+!)`)

// cells splits a line at the strongest separator that it has. Beside a semicolon or a tab, a comma is a decimal point.
func (t *textReader) cells(line string) (cells []string) {
	line = unadorn.Replace(line)
	if at := strings.IndexByte(line, '#'); at >= 0 && !spreadsheetError.MatchString(line[at:]) {
		line = line[:at]
	}
	switch inner := strings.TrimSpace(line); {
	case strings.Contains(line, ";"):
		cells = strings.Split(strings.ReplaceAll(line, ",", "."), ";")
	case strings.Contains(inner, "\t") && !strings.Contains(inner, ",\t") && !strings.Contains(inner, " "):
		cells = strings.Split(strings.ReplaceAll(line, ",", "."), "\t")
	case strings.Contains(line, ","):
		cells = strings.Split(line, ",")
	case strings.Contains(line, "|"):
		cells = strings.Split(strings.Trim(inner, "|"), "|")
	case packed(inner):
		cells = strings.Split(inner, "")
	default:
		cells = strings.Fields(line)
	}
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(strings.Trim(strings.TrimSpace(cell), `"'`))
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

var spelledNumbers = map[string]float64{"+": 1, "-": -1, "true": 1, "false": 0}

func parseCell(cell string) (number float64, ok bool) {
	if number, err := strconv.ParseFloat(cell, 64); err == nil {
		return number, true
	}
	number, ok = spelledNumbers[strings.ToLower(cell)]
	return number, ok
}

// heading reports whether cells before the first row are a title, or name the columns. A row with a mistake in it
// must not pass for one, or it would be lost.
func (t *textReader) heading(cells []string) bool {
	words, sites := 0, 0
	for _, cell := range cells {
		if number, ok := parseCell(cell); ok && (t.numbers.symbol(number) >= 0 || t.numbers.valued(number) >= 0) {
			sites++
		} else if !ok && cell != "" {
			words++
		}
	}
	names := cells
	if cells[0] == "" { // above the labels
		names = cells[1:]
	}
	numbered := sites < len(cells)
	for x, name := range names {
		numbered = numbered && name == strconv.Itoa(x)
	}
	return words > sites || numbered
}

func (t *textReader) read(cells []string) error {
	if len(cells) == 0 {
		return nil
	}
	if t.Height == 0 && t.heading(cells) {
		if t.headings, t.labelled = t.headings+1, cells[0] == ""; t.headings > maxHeadings {
			return errFormat
		}
		return nil
	}
	if t.labelled {
		cells = cells[1:]
	}
	if t.Width, t.Height = cmp.Or(t.Width, len(cells)), t.Height+1; len(cells) != t.Width {
		return fmt.Errorf("row %d has %d sites, and the first has %d: make them equal", t.Height-1, len(cells), t.Width)
	}
	for x, cell := range cells {
		number, ok := parseCell(cell)
		if !ok {
			return fmt.Errorf("%s holds %.20q: use a number", t.Position(x, t.Height-1), cell)
		}
		place, ok := t.numbers.place(number)
		if !ok {
			return t.numbers.refuse(t.Position(x, t.Height-1), number)
		}
		t.Symbols = append(t.Symbols, place)
	}
	return t.CheckInMemory()
}
