package document

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

const latexPreamble = `\documentclass[a4paper]{article}
\usepackage[T1]{fontenc}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\usepackage[margin=2cm]{geometry}
\usepackage{array,booktabs,float,graphicx}
% Shrinks a table that is wider than the text.
\newcommand{\fit}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
\setlength{\belowcaptionskip}{4pt}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\ifdefined\pdfsuppresswarningpagegroup\pdfsuppresswarningpagegroup=1\fi
\raggedbottom
\sloppy
\begin{document}
`

var latexColumns = map[Kind]string{Number: "r", Name: "l", Prose: `>{\raggedright\arraybackslash}p{7cm}`}

// LaTeX renders a whole document for pdflatex. Each table and figure can be copied out of it.
func (d *Document) LaTeX() []byte {
	var b strings.Builder
	fmt.Fprintf(&b, "%s\\begin{center}\\LARGE %s\\end{center}\n", latexPreamble, latexText(d.Title))
	for _, paragraph := range d.Paragraphs {
		fmt.Fprintf(&b, "\n%s\n", latexText(paragraph))
	}
	for _, section := range d.Sections {
		fmt.Fprintf(&b, "\n\\section{%s}\n%s\n", latexText(section.Title), latexText(section.Method))
		for _, part := range section.Parts {
			if part.Title != "" {
				fmt.Fprintf(&b, "\n\\subsection*{%s}\n", latexText(part.Title))
			}
			for _, table := range part.Tables {
				table.latex(&b)
			}
			for _, figure := range part.Figures {
				fmt.Fprintf(&b, "\n\\begin{figure}[H]\n\\centering\n\\includegraphics[width=0.62\\linewidth]{%s}\n\\caption{%s}\n\\end{figure}\n",
					figure.File(".pdf"), latexText(figure.Caption))
			}
		}
	}
	b.WriteString("\n\\end{document}\n")
	return []byte(b.String())
}

// latex cuts a long table into pieces that fit a page, since one that can shrink cannot break.
func (t Table) latex(b *strings.Builder) {
	var alignment string
	var headings []string
	rowsPerPiece := 50
	for _, column := range t.Columns {
		alignment += latexColumns[column.Kind]
		headings = append(headings, column.Heading)
		if column.Kind == Prose {
			rowsPerPiece = 16
		}
	}
	writeRow := func(cells []string) {
		for i, cell := range cells {
			if i > 0 {
				b.WriteString(" & ")
			}
			b.WriteString(latexText(cell))
		}
		b.WriteString(" \\\\\n")
	}
	caption := t.Caption
	for rows := range slices.Chunk(t.Rows, rowsPerPiece) {
		b.WriteString("\n\\begin{table}[H]\n\\centering\\small\n")
		if caption != "" {
			fmt.Fprintf(b, "\\caption{%s}\n", latexText(caption))
			caption = ""
		}
		fmt.Fprintf(b, "\\fit{\\begin{tabular}{%s}\n\\toprule\n", alignment)
		writeRow(headings)
		b.WriteString("\\midrule\n")
		for _, row := range rows {
			writeRow(row)
		}
		b.WriteString("\\bottomrule\n\\end{tabular}}\n\\end{table}\n")
	}
}

var latexSymbols = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
	'^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`,
	'"': `\textquotedbl{}`, '`': `\textasciigrave{}`,
	'[': `{[}`, ']': `{]}`, '*': `{*}`, // these would be arguments of the \\ before them
	'±': `$\pm$`, '×': `$\times$`, '÷': `$\div$`, '−': `$-$`, '†': `$\dagger$`, '…': `\ldots{}`, '–': `\textendash{}`, '—': `\textemdash{}`,
	'µ': `$\mu$`, 'μ': `$\mu$`, 'λ': `$\lambda$`, 'β': `$\beta$`, '®': `\textregistered{}`, '™': `\texttrademark{}`, '’': `'{}`,
}

// latexText gives the code point of any character that pdflatex would stop at.
func latexText(text string) string {
	var b strings.Builder
	var previous rune
	for _, r := range norm.NFC.String(line(text)) {
		switch symbol, special := latexSymbols[r]; {
		case special:
			b.WriteString(symbol)
		case r == previous && strings.ContainsRune("-,'", r): // no ligature
			b.WriteString("{}" + string(r))
		case r < 0x7f || r >= 'À' && r <= 'ž' && !strings.ContainsRune("ĦħĸĿŀŉŦŧ", r):
			b.WriteRune(r)
		default:
			fmt.Fprintf(&b, "{[}U+%04X{]}", r)
		}
		previous = r
	}
	return b.String()
}
