package document

import (
	"fmt"
	"strings"
)

// Markdown renders GitHub's dialect. If methodPage is not empty, each line of method links to it.
func (d *Document) Markdown(methodPage string) []byte {
	var b strings.Builder
	fmt.Fprintf(&b, "# %s\n", markdownText(d.Title))
	for _, paragraph := range d.Paragraphs {
		fmt.Fprintf(&b, "\n%s\n", markdownText(paragraph))
	}
	for _, section := range d.Sections {
		fmt.Fprintf(&b, "\n## %s\n\n%s", markdownText(section.Title), markdownText(section.Method))
		if methodPage != "" {
			fmt.Fprintf(&b, " [Method](%s).", methodPage)
		}
		b.WriteString("\n")
		for _, part := range section.Parts {
			b.WriteString(part.Markdown(""))
		}
	}
	return []byte(b.String())
}

// Markdown renders a part, with a blank line first. The prefix leads to the document's folder.
func (p Part) Markdown(prefix string) string {
	var b strings.Builder
	if p.Title != "" {
		fmt.Fprintf(&b, "\n### %s\n", markdownText(p.Title))
	}
	for _, table := range p.Tables {
		if table.Caption != "" {
			fmt.Fprintf(&b, "\n%s\n", markdownText(table.Caption))
		}
		b.WriteString("\n|")
		rule := "\n|"
		for _, column := range table.Columns {
			fmt.Fprintf(&b, " %s |", markdownText(column.Heading))
			if column.Kind == Number {
				rule += "--:|"
			} else {
				rule += "---|"
			}
		}
		b.WriteString(rule)
		for _, row := range table.Rows {
			b.WriteString("\n|")
			for _, cell := range row {
				b.WriteString(" " + markdownText(cell) + " |")
			}
		}
		b.WriteString("\n")
	}
	for _, figure := range p.Figures {
		description := markdownText("Plot of " + figure.Chart.Y.Label + " against " + figure.Chart.X.Label)
		fmt.Fprintf(&b, "\n![%s](%s%s)\n\n%s\n", description, prefix, figure.File(".svg"), markdownText(figure.Caption))
	}
	return b.String()
}

// markdownEscaper also breaks up bare links, formulas and the templates of GitHub Pages.
var markdownEscaper = strings.NewReplacer(
	"&", "&amp;", "<", "&lt;", ">", "&gt;", `\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`,
	"|", `\|`, "~", `\~`, "#", `\#`, "$", `\$`, "{", `\{`, "://", `\://`, "www.", `www\.`,
)

func markdownText(text string) string { return markdownEscaper.Replace(line(text)) }
