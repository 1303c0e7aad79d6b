package modelfile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/merw-bench/merw/internal/sys/refusal"
)

// place is where a mistake is reported.
type place struct {
	path, key string
	line      int
}

func (p place) refuse(format string, args ...any) error {
	where := fmt.Sprintf("%s:%d", p.path, p.line)
	if p.key != "" {
		where += ": key " + p.key
	}
	return refusal.Errorf("%s: %s", where, fmt.Sprintf(format, args...))
}

// value is a TOML value that remembers its place, which a decoded one does not.
type value struct {
	place
	kind  unstable.Kind
	text  string  // of a scalar
	items []value // of an array
	name  string  // of a parameter, in its own letter case
}

// number reads an integer or a float in any of TOML's spellings.
func (v value) number() (float64, bool) {
	var holder struct{ Number float64 }
	if v.kind != unstable.Integer && v.kind != unstable.Float {
		return 0, false
	}
	if whole, err := strconv.ParseInt(v.text, 0, 64); err == nil && strings.ContainsAny(v.text, "xob") {
		return float64(whole), true
	}
	err := toml.Unmarshal([]byte("Number = "+v.text), &holder)
	return holder.Number, err == nil
}

func (v value) String() string {
	switch v.kind {
	case unstable.Array:
		return "a list"
	case unstable.Table, unstable.ArrayTable, unstable.InlineTable:
		return "a TOML table"
	case unstable.String:
		return fmt.Sprintf("the string %.40q", v.text)
	}
	return v.text
}

// document is the top-level values of a file, in order, with their keys in lower case.
type document struct {
	path     string
	text     []byte
	lineEnds []int
	values   []value
	// parameters are the entries of that table, however TOML spells it.
	parameters []value
}

func parse(path string, text []byte) (*document, error) {
	d := &document{path: path, text: slices.Clip(text)}
	for offset, c := range text {
		if c == '\n' {
			d.lineEnds = append(d.lineEnds, offset)
		}
	}
	var parser unstable.Parser
	var section []string
	parser.Reset(d.text)
	for parser.NextExpression() {
		if expression := parser.Expression(); expression.Kind == unstable.KeyValue {
			d.add(section, expression)
		} else {
			var at place
			at, section = d.key(nil, expression)
			d.values = append(d.values, value{place: at, kind: expression.Kind})
		}
	}
	if err := parser.Error(); err != nil {
		return nil, d.syntaxError(err)
	}
	return d, nil
}

// key gives the whole dotted key of an entry that lies within a table.
func (d *document) key(table []string, entry *unstable.Node) (at place, parts []string) {
	const deepest = 8 // beyond that a key is only quoted in a message
	at.path, parts = d.path, slices.Clone(table)
	for key := entry.Key(); key.Next() && len(parts) < deepest; {
		at.line, parts = d.lineAt(int(key.Node().Raw.Offset)), append(parts, fmt.Sprintf("%.60s", key.Node().Data))
	}
	at.key = strings.ToLower(strings.Join(parts, "."))
	return at, parts
}

func (d *document) add(table []string, entry *unstable.Node) {
	at, parts := d.key(table, entry)
	v := d.convert(entry.Value(), at)
	v.line = at.line
	if len(parts) > 1 && strings.EqualFold(parts[0], parametersKey) {
		v.name = strings.Join(parts[1:], ".")
		v.key = parametersKey + "." + v.name
		d.parameters = append(d.parameters, v)
		return
	}
	d.values = append(d.values, v)
	for inner := entry.Value().Children(); v.key == parametersKey && v.kind == unstable.InlineTable && inner.Next(); {
		d.add(parts, inner.Node())
	}
}

func (d *document) lineAt(offset int) int {
	before, _ := slices.BinarySearch(d.lineEnds, offset)
	return 1 + before
}

func (d *document) lastLine() int {
	return d.lineAt(len(bytes.TrimRight(d.text, " \t\n")))
}

func (d *document) convert(node *unstable.Node, at place) value {
	if node.Raw.Length > 0 {
		at.line = d.lineAt(int(node.Raw.Offset))
	}
	v := value{place: at, kind: node.Kind, text: string(node.Data)}
	for item := node.Children(); node.Kind == unstable.Array && item.Next(); {
		v.items = append(v.items, d.convert(item.Node(), at))
	}
	if len(v.items) > 0 {
		v.line = v.items[0].line
	}
	return v
}

func (d *document) find(key string) (value, bool) {
	for _, v := range d.values {
		if v.key == key {
			return v, true
		}
	}
	return value{place: place{path: d.path, key: key, line: d.lastLine()}}, false
}

var assignment = regexp.MustCompile(`(?m)^[ \t]*"?([A-Za-z][\w-]*)"?[ \t]*[=:]`)

// syntaxError blames the last key that starts before the place where parsing stopped.
func (d *document) syntaxError(err error) error {
	offset := len(d.text)
	if parserErr, ok := errors.AsType[*unstable.ParserError](err); ok && len(parserErr.Highlight) > 0 {
		offset = max(0, min(offset, cap(d.text)-cap(parserErr.Highlight)))
	}
	at := place{path: d.path, line: min(d.lineAt(offset), d.lastLine())}
	for _, match := range assignment.FindAllSubmatchIndex(d.text, -1) {
		if match[3] <= offset {
			at.key = strings.ToLower(string(d.text[match[2]:match[3]]))
		}
	}
	if !utf8.Valid(d.text[offset:min(len(d.text), offset+1)]) && !utf8.Valid(d.text) {
		return at.refuse("the text is not UTF-8: save the file as UTF-8")
	}
	return at.refuse("not valid TOML (%v): check brackets, commas and quotes, write numbers as 1, -0.5 or inf, "+
		"and put an expression in quotes", err)
}
