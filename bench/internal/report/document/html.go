package document

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"html/template"
	"strings"

	"github.com/merw-bench/merw/internal/sys/chart"
)

//go:embed page.html
var pageSource string

// HTML renders one page that needs no other file, and has no script.
func (d *Document) HTML() ([]byte, error) {
	page, err := template.New("page").Funcs(template.FuncMap{"line": line, "image": dataURL, "rows": htmlRows}).Parse(pageSource)
	if err != nil {
		return nil, err
	}
	var b bytes.Buffer
	err = page.Execute(&b, d)
	return b.Bytes(), err
}

func dataURL(c chart.Chart) template.URL {
	return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(c.SVG()))
}

// htmlRows is outside the template, which is too slow for a million cells.
func htmlRows(t Table) template.HTML {
	var b strings.Builder
	for _, row := range t.Rows {
		b.WriteString("<tr>")
		for i, cell := range row {
			if kind := t.Columns[i].Kind; kind == Number {
				b.WriteString("<td>")
			} else {
				b.WriteString(`<td class="` + string(kind) + `">`)
			}
			b.WriteString(template.HTMLEscapeString(line(cell)) + "</td>")
		}
		b.WriteString("</tr>\n")
	}
	return template.HTML(b.String())
}
