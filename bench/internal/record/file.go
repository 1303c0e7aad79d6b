package record

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/merw-bench/merw/internal/sys/atomicfile"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Limits on what is read.
const (
	MaxRecordBytes = 1 << 20
	MaxRecords     = 2_000_000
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

// ReadFile is Read on a file.
func ReadFile(path string) (records []Record, warning string, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, "", unreadable(path, err)
	}
	defer file.Close()
	return Read(file, path)
}

// Read takes UTF-8 or, after a byte-order mark, UTF-16, with the records laid out in any way. A last record
// that was cut off gives a warning. Any other damage is a refusal that names the path and the line.
func Read(input io.Reader, path string) (records []Record, warning string, err error) {
	objects := splitter{input: bufio.NewReader(transform.NewReader(input, unicode.BOMOverride(transform.Nop))), line: 1}
	for {
		object, err := objects.next()
		var r Record
		if err == nil {
			r, err = parse(object)
		}
		line := objects.start
		_, failedToRead := errors.AsType[*fs.PathError](err)
		switch {
		case object == nil && errors.Is(err, io.EOF):
			return records, "", nil
		case errors.Is(err, errCutOff) && errors.Is(objects.skipToObject(), io.EOF):
			return records, fmt.Sprintf("%s:%d: the last record is cut off and was left out", path, line), nil
		case failedToRead:
			return nil, "", unreadable(path, err)
		case err != nil:
			return nil, "", refusal.Errorf("%s:%d: %w", path, line, err)
		case len(records) == MaxRecords:
			return nil, "", refusal.Errorf("%s holds more than %d records: split it", path, MaxRecords)
		}
		records = append(records, r)
	}
}

func unreadable(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return refusal.Errorf("cannot read %s: %w", path, err)
}
