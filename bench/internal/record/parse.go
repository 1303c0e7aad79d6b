package record

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/merw-bench/merw/internal/solve/plane"
)

func parse(object []byte) (r Record, err error) {
	if !utf8.Valid(object) {
		return r, errors.New("the text is not UTF-8: save the file as UTF-8")
	}
	if err = json.Unmarshal(object, &r); err != nil {
		err = parseFromPandas(object, &r)
	}
	if r.Format > Format { // first, since a later format may give a key another type
		return r, fmt.Errorf("the record has format version %d, and this merw reads up to %d: upgrade merw", r.Format, Format)
	}
	if err == nil {
		err = r.check()
	}
	if err == nil && r.J == 0 && couplingIsNull(object) {
		err = errors.New("no coupling: j is null")
	}
	if err != nil {
		return r, notRecord(err)
	}
	// pandas keeps ten decimals, and the case must stay the same one.
	if critical, known := CriticalJ[r.Model]; known && r.J == math.Round(critical*1e10)/1e10 {
		r.J = critical
	}
	if !r.Valid {
		r.Score, r.Pareto = Score{}, false
	}
	return r, nil
}

// couplingIsNull tells a gap in a table from a coupling of 0.
func couplingIsNull(object []byte) bool {
	var given struct{ J json.RawMessage }
	return json.Unmarshal(object, &given) == nil && string(given.J) == "null"
}

func notRecord(reason error) error {
	return fmt.Errorf("not a merw record (%w): mend or delete that line", reason)
}

// parseFromPandas undoes what a data frame does to types. A column with gaps has 3.0 for 3 and 1.0 for true, and
// one of times has milliseconds since 1970, or text with a space or without a zone.
func parseFromPandas(object []byte, r *Record) error {
	var fields map[string]any
	decoder := json.NewDecoder(bytes.NewReader(object))
	decoder.UseNumber()
	if err := decoder.Decode(&fields); err != nil {
		return err
	}
	if _, byColumn := fields["format"].(map[string]any); byColumn {
		return errors.New(`it holds a table by columns; give pandas orient="records"`)
	}
	toFloats(fields)
	for _, key := range []string{"valid", "pareto"} {
		if fields[key] == 0.0 || fields[key] == 1.0 {
			fields[key] = fields[key] == 1.0
		}
	}
	if milliseconds, isNumber := fields["time"].(float64); isNumber && math.Abs(milliseconds) < 1e14 {
		fields["time"] = time.UnixMilli(int64(milliseconds)).UTC()
	}
	if text, isText := fields["time"].(string); isText {
		for _, layout := range []string{"2006-01-02T15:04:05Z07:00", "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05"} {
			if moment, err := time.Parse(layout, strings.Replace(text, " ", "T", 1)); err == nil {
				fields["time"] = moment.UTC()
			}
		}
	}
	object, err := json.Marshal(fields) // which writes a whole float64 without a point
	if err != nil {
		return err
	}
	return json.Unmarshal(object, r)
}

// toFloats also takes back the largest number, which rounding carries out of range.
func toFloats(fields map[string]any) {
	for key, value := range fields {
		switch value := value.(type) {
		case map[string]any:
			toFloats(value)
		case json.Number:
			number, _ := value.Float64()
			fields[key] = max(-math.MaxFloat64, min(number, math.MaxFloat64))
		}
	}
}

func (r *Record) check() error {
	switch {
	case r.Format < 1:
		return errors.New("no format version")
	case r.Suite == "" || r.Backend == "" || r.Machine.Label == "":
		return errors.New("no suite, backend or machine label")
	case r.Width < 0 || r.Width > 1024 || r.OnPlane() && r.Solver != plane.Solver:
		return fmt.Errorf("width %d", r.Width)
	case r.Valid && (!plausibleTime(r.Seconds) || slices.ContainsFunc(r.Samples, func(s float64) bool { return !plausibleTime(s) })):
		return errors.New("valid, but without a positive time")
	}
	return nil
}

func plausibleTime(seconds float64) bool { return seconds >= 1e-15 && seconds <= 1e15 }
