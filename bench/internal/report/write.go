package report

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/report/document"
	"github.com/merw-bench/merw/internal/sys/atomicfile"
	"github.com/merw-bench/merw/internal/sys/chart"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Format is a kind of output. It is written either from the records or from the document.
type Format struct {
	name, alias, file string
	fromRecords       func(io.Writer, *dataset.Dataset) error
	fromDocument      func(*document.Document) ([]byte, error)
	plots             chart.Format // of the plot files that it refers to
	optional          bool
}

var formats = []Format{
	{name: "markdown", alias: "md", file: "report.md", plots: chart.SVG, fromDocument: func(d *document.Document) ([]byte, error) { return d.Markdown(""), nil }},
	{name: "csv", file: "records.csv", fromRecords: writeCSV},
	{name: "latex", alias: "tex", file: "report.tex", plots: chart.PDF, fromDocument: func(d *document.Document) ([]byte, error) { return d.LaTeX(), nil }},
	{name: "html", file: "index.html", fromDocument: (*document.Document).HTML},
	{name: "benchfmt", file: "benchfmt.txt", fromRecords: writeBenchfmt, optional: true},
}

// FormatNames lists the formats.
func FormatNames() (names []string) {
	for _, f := range formats {
		names = append(names, f.name)
	}
	return names
}

// ChooseFormats returns the named formats, or for no names the usual ones.
func ChooseFormats(names []string) (chosen []Format, err error) {
	for _, name := range names {
		if name == "" || !slices.ContainsFunc(formats, func(f Format) bool { return name == f.name || name == f.alias }) {
			return nil, refusal.Errorf("unknown format %q: use %s", name, strings.Join(FormatNames(), ", "))
		}
	}
	for _, f := range formats {
		if len(names) == 0 && !f.optional || slices.Contains(names, f.name) || slices.Contains(names, f.alias) {
			chosen = append(chosen, f)
		}
	}
	return chosen, nil
}

// Stream writes one format, without the figures if those would be files of their own.
func (f Format) Stream(w io.Writer, data *dataset.Dataset) error {
	return f.write(w, data, func() *document.Document {
		b := newBuilder(data)
		if f.plots != "" {
			b.plotOf = nil
		}
		return b.document()
	})
}

func (f Format) write(w io.Writer, data *dataset.Dataset, build func() *document.Document) error {
	if f.fromRecords != nil {
		return f.fromRecords(w, data)
	}
	content, err := f.fromDocument(build())
	if err == nil {
		_, err = w.Write(content)
	}
	return err
}

// WriteFolder writes the formats and their plots, and returns the paths of the main files. It writes nothing if
// one of them would replace an input.
func WriteFolder(dir string, data *dataset.Dataset, chosen []Format, inputs ...string) (paths []string, err error) {
	type output struct {
		path  string
		write func(io.Writer) error
	}
	var outputs []output
	build := sync.OnceValue(func() *document.Document { return newBuilder(data).document() })
	for _, f := range chosen {
		var figures []document.Figure
		if f.plots != "" {
			figures = build().Figures()
		}
		for _, figure := range figures {
			outputs = append(outputs, output{filepath.Join(dir, filepath.FromSlash(figure.File(string(f.plots)))), func(w io.Writer) error {
				content, err := f.plots.Draw(figure.Chart)
				if err == nil {
					_, err = w.Write(content)
				}
				return err
			}})
		}
		paths = append(paths, filepath.Join(dir, f.file))
		outputs = append(outputs, output{paths[len(paths)-1], func(w io.Writer) error { return f.write(w, data, build) }})
	}
	for _, o := range outputs {
		if err := atomicfile.CheckApart(o.path, inputs...); err != nil {
			return nil, err
		}
	}
	for _, o := range outputs {
		if err := makeFolder(filepath.Dir(o.path)); err != nil {
			return nil, err
		}
		if err := atomicfile.Write(o.path, o.write); err != nil {
			return nil, err
		}
	}
	return paths, nil
}

func makeFolder(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return refusal.Errorf("cannot make the folder %s: %w; choose another --out", dir, err)
	}
	return nil
}
