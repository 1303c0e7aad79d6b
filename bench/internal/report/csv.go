package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/record"
)

// csvField is a value in a record. The columns follow the record's type, so none can be forgotten.
type csvField struct {
	name     string
	index    []int
	optional bool // zero means that it was not measured
}

func csvFields(t reflect.Type, prefix string, path []int) (fields []csvField) {
	for i := range t.NumField() {
		field, index := t.Field(i), append(slices.Clone(path), i)
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		inner := field.Type
		if inner.Kind() == reflect.Pointer {
			inner = inner.Elem()
		}
		switch {
		case !field.IsExported() || name == "-":
		case inner.Kind() != reflect.Struct || inner == reflect.TypeFor[time.Time]():
			fields = append(fields, csvField{prefix + name, index, options == "omitempty" && inner.Kind() != reflect.Bool})
		case field.Anonymous:
			fields = append(fields, csvFields(inner, prefix, index)...)
		default:
			fields = append(fields, csvFields(inner, prefix+name+"_", index)...)
		}
	}
	return fields
}

// writeCSV writes every record, and whether it stands.
func writeCSV(w io.Writer, data *dataset.Dataset) error {
	fields := csvFields(reflect.TypeFor[record.Record](), "", nil)
	var row []string
	for _, field := range fields {
		row = append(row, field.name)
	}
	row = append(row, "stands")
	out := csv.NewWriter(w)
	_ = out.Write(row) // Error reports it
	standing := data.Standing
	for _, r := range data.All {
		for i, field := range fields {
			row[i] = ""
			if value, err := reflect.ValueOf(r).Elem().FieldByIndexErr(field.index); err == nil && (!field.optional || !value.IsZero()) {
				row[i] = csvCell(value)
			}
		}
		stands := len(standing) > 0 && standing[0] == r
		if row[len(fields)] = strconv.FormatBool(stands); stands {
			standing = standing[1:]
		}
		_ = out.Write(row)
	}
	out.Flush()
	return out.Error()
}

func csvCell(value reflect.Value) string {
	switch value.Kind() {
	case reflect.Pointer:
		if value.IsNil() {
			return ""
		}
		return csvCell(value.Elem())
	case reflect.String:
		return spreadsheetText(value.String())
	case reflect.Float64:
		return strconv.FormatFloat(value.Float(), 'g', -1, 64)
	case reflect.Slice:
		items := make([]string, value.Len())
		for i := range items {
			items[i] = csvCell(value.Index(i))
		}
		return spreadsheetText(strings.Join(items, " "))
	case reflect.Struct:
		return value.Interface().(time.Time).UTC().Format(time.RFC3339Nano)
	}
	return fmt.Sprint(value)
}

// spreadsheetText puts an apostrophe before what a spreadsheet would take for a formula.
func spreadsheetText(text string) string {
	if start := strings.TrimSpace(text); start != "" && strings.ContainsRune("=+-@", rune(start[0])) {
		return "'" + text
	}
	return text
}
