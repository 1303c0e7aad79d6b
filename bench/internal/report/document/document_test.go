package document

import (
	"html"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/merw-bench/merw/internal/check/seeded"
)

var awkwardText = rapid.OneOf(rapid.String(), rapid.StringOf(rapid.RuneFrom([]rune("<>&|\\`*_[]{}#$%^~\"'-!:/w. \n\r\x00é"))))

func everywhere(text string) *Document {
	table := Table{Caption: text, Columns: []Column{{text, Name}}, Rows: [][]string{{text}}}
	return &Document{Title: text, Paragraphs: []string{text}, Sections: []Section{{Title: text, Method: text, Parts: []Part{{Title: text, Tables: []Table{table}}}}}}
}

func TestHTMLKeepsText(t *testing.T) {
	tags := func(page []byte) string {
		return strings.Join(regexp.MustCompile(`<[^<>]*>?`).FindAllString(string(page), -1), "")
	}
	harmless, _ := everywhere("x").HTML()
	rapid.Check(t, func(t *rapid.T) {
		text := "x" + awkwardText.Draw(t, "text")
		page, err := everywhere(text).HTML()
		if err != nil || tags(page) != tags(harmless) || !strings.Contains(html.UnescapeString(string(page)), `<td class="name">`+line(text)+"</td>") {
			t.Fatalf("error %v, page %s", err, page)
		}
	})
}

func TestMarkdownKeepsText(t *testing.T) {
	escape := regexp.MustCompile(`\\([[:punct:]])`)
	rapid.Check(t, func(t *rapid.T) {
		text := awkwardText.Draw(t, "text")
		escaped := markdownText(text)
		if strings.ContainsAny(escape.ReplaceAllString(escaped, ""), "<>|\\`*_[]{#$~\n\r") || html.UnescapeString(escape.ReplaceAllString(escaped, "$1")) != line(text) {
			t.Fatalf("escaped as %q", escaped)
		}
	})
}

func TestLaTeXKeepsText(t *testing.T) {
	if got, want := latexText(`<b>|=1+1_% a--b é 中`), `\textless{}b\textgreater{}\textbar{}=1+1\_\% a-{}-b é {[}U+4E2D{]}`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	harmless := regexp.MustCompile(`\\text[a-z]+\{\}|\\ldots\{\}|\\[{}$&#%_]|\$(-|\\[a-z]+)\$|\{[\[\]*]?\}`)
	rapid.Check(t, func(t *rapid.T) {
		if escaped := latexText(awkwardText.Draw(t, "text")); strings.ContainsAny(harmless.ReplaceAllString(escaped, ""), "\\{}$&#%_^~[*\n\r") {
			t.Fatalf("escaped as %q", escaped)
		}
	})
}
