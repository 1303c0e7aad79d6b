package record

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/merw-bench/merw/internal/solve/plane"
	"github.com/merw-bench/merw/internal/sys/atomicfile"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Limits on what is read.
const (
	MaxLineBytes = 1 << 20
	MaxRecords   = 2_000_000
)

// UnfinishedSuffix ends the name of a run's file until the run is complete.
const UnfinishedSuffix = ".unfinished.jsonl"

// Write writes the records as JSON Lines.
func Write(w io.Writer, records ...Record) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	for i := range records {
		if err := encoder.Encode(&records[i]); err != nil {
			return err
		}
	}
	return nil
}

// WriteFile replaces the file with the records.
func WriteFile(path string, records []Record) error {
	return atomicfile.Write(path, func(w io.Writer) error { return Write(w, records...) })
}

// ReadFile reads UTF-8 or, after a byte-order mark, UTF-16, with any line ends and blank lines.
// A last line that was cut off gives a warning. Any other damage is a refusal that names the line.
func ReadFile(path string) (records []Record, warning string, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, "", unreadable(path, err)
	}
	defer file.Close()
	lines := bufio.NewScanner(transform.NewReader(file, unicode.BOMOverride(transform.Nop)))
	lines.Buffer(nil, MaxLineBytes)
	lines.Split(splitLines)

	number, cutLine := 0, 0
	for lines.Scan() {
		number++
		// Files joined by cat keep their marks, a crash can leave zeros, and DOS ends a file with ^Z.
		line := bytes.Trim(lines.Bytes(), " \t\ufeff\x00\x1a")
		if len(line) == 0 {
			continue
		}
		if cutLine > 0 {
			return nil, "", refusal.Errorf("%s:%d: the record is cut off: delete that line", path, cutLine)
		}
		r, err := parse(line)
		switch {
		case errors.Is(err, io.ErrUnexpectedEOF):
			cutLine = number
		case err != nil:
			return nil, "", refusal.Errorf("%s:%d: %w", path, number, err)
		case len(records) == MaxRecords:
			return nil, "", refusal.Errorf("%s holds more than %d records: split it", path, MaxRecords)
		default:
			records = append(records, r)
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return nil, "", refusal.Errorf("%s:%d: the line is longer than %d bytes: a record file has one record to a line", path, number+1, MaxLineBytes)
	}
	if err := lines.Err(); err != nil {
		return nil, "", unreadable(path, err)
	}
	if cutLine > 0 {
		warning = fmt.Sprintf("%s:%d: the last record is cut off and was left out", path, cutLine)
	}
	return records, warning, nil
}

func unreadable(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return refusal.Errorf("cannot read %s: %w", path, err)
}

// splitLines ends a line at LF, CRLF or a lone CR.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	advance, line, err = bufio.ScanLines(data, atEOF)
	if advance == 0 {
		line = bytes.TrimSuffix(data, []byte("\r")) // an LF may follow
	}
	if i := bytes.IndexByte(line, '\r'); i >= 0 {
		return i + 1, line[:i], nil
	}
	if advance == 0 {
		return 0, nil, err
	}
	return advance, line, err
}

// parse returns io.ErrUnexpectedEOF for the beginning of a record.
func parse(line []byte) (r Record, err error) {
	if !utf8.Valid(line) && json.Valid(line) {
		return r, errors.New("the text is not UTF-8: save the file as UTF-8")
	}
	err = json.Unmarshal(line, &r)
	if r.Format > Format { // first, since a later format may give a key another type
		return r, fmt.Errorf("the record has format version %d, and this merw reads up to %d: upgrade merw", r.Format, Format)
	}
	if err != nil {
		if line[0] == '{' && errors.Is(json.NewDecoder(bytes.NewReader(line)).Decode(new(any)), io.ErrUnexpectedEOF) {
			return r, io.ErrUnexpectedEOF
		}
		return r, fmt.Errorf("not a merw record (%w): mend or delete that line", err)
	}
	if problem := r.problem(); problem != "" {
		return r, fmt.Errorf("not a merw record (%s): mend or delete that line", problem)
	}
	if !r.Valid {
		r.Score, r.Pareto = Score{}, false
	}
	return r, nil
}

func (r *Record) problem() string {
	switch {
	case r.Format < 1:
		return "no format version"
	case r.Suite == "" || r.Backend == "" || r.Machine.Label == "":
		return "no suite, backend or machine label"
	case r.Width < 0 || r.Width > 1024 || r.OnPlane() && r.Solver != plane.Solver:
		return fmt.Sprint("width ", r.Width)
	case r.Valid && (!plausibleTime(r.Seconds) || slices.ContainsFunc(r.Samples, func(s float64) bool { return !plausibleTime(s) })):
		return "valid, but without a positive time"
	}
	return ""
}

func plausibleTime(seconds float64) bool { return seconds >= 1e-15 && seconds <= 1e15 }
