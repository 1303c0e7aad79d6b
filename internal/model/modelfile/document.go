package modelfile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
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
}

// number reads an integer or a float in any of TOML's spellings.
func (v value) number() (float64, bool) {
	var holder struct{ Number float64 }
	if v.kind != unstable.Integer && v.kind != unstable.Float {
		return 0, false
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
	path   string
	text   []byte
	values []value
}

func parse(path string, text []byte) (*document, error) {
	d := &document{path: path, text: text}
	var parser unstable.Parser
	parser.Reset(text)
	for parser.NextExpression() {
		expression := parser.Expression()
		at, parts := place{path: path}, []string(nil)
		for key := expression.Key(); key.Next(); {
			at.line, parts = d.lineAt(int(key.Node().Raw.Offset)), append(parts, string(key.Node().Data))
		}
		at.key = strings.ToLower(strings.Join(parts, "."))
		if expression.Kind != unstable.KeyValue {
			d.values = append(d.values, value{place: at, kind: expression.Kind})
			continue
		}
		v := d.convert(expression.Value(), at)
		v.line = at.line
		d.values = append(d.values, v)
	}
	if err := parser.Error(); err != nil {
		return nil, d.syntaxError(err)
	}
	return d, nil
}

func (d *document) lineAt(offset int) int {
	return 1 + bytes.Count(d.text[:offset], []byte("\n"))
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
	return at.refuse("not valid TOML (%v): check brackets, commas and quotes, and write numbers as 1, -0.5 or inf", err)
}
