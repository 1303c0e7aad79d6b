// Package document is a report as data, with a renderer for each format. All of its strings are
// plain text, which the renderers escape.
package document

import (
	"path"

	"github.com/merw-bench/merw/internal/sys/chart"
	"github.com/merw-bench/merw/internal/sys/console"
)

// PlotFolder holds the files of the figures, beside the document.
const PlotFolder = "plots"

// Document is a whole report.
type Document struct {
	Title      string
	Paragraphs []string
	Sections   []Section
}

// Section is one subject, with a line on how it was measured.
type Section struct {
	Title, Method string
	Parts         []Part
}

// Part is the share of one machine in a section. It may have no title.
type Part struct {
	Title   string
	Tables  []Table
	Figures []Figure
}

// Table has a cell for each column in each row.
type Table struct {
	Caption string
	Columns []Column
	Rows    [][]string
	// Detail marks a long table that another one sums up. The page folds it away.
	Detail bool
}

// Column is a heading, and how to set the cells under it.
type Column struct {
	Heading string
	Kind    Kind
}

// Kind is what a column holds.
type Kind string

// The kinds.
const (
	Number Kind = "number" // aligned right
	Name   Kind = "name"   // aligned left
	Prose  Kind = "prose"  // aligned left, and broken into lines
)

// Figure is a drawable chart. Its name is unique in the document, and safe in a path.
type Figure struct {
	Name, Caption string
	Chart         chart.Chart
}

// File is the figure's path from the document, with slashes.
func (f Figure) File(extension string) string { return path.Join(PlotFolder, f.Name+extension) }

// Figures lists the figures of all sections.
func (d *Document) Figures() (figures []Figure) {
	for _, section := range d.Sections {
		for _, part := range section.Parts {
			figures = append(figures, part.Figures...)
		}
	}
	return figures
}

// line bounds every text, so that no record can overflow a page or TeX's arithmetic.
func line(text string) string { return console.Line(text, 600) }
