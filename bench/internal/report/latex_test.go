package report

import (
	"os/exec"
	"testing"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/reporttest"
)

func TestLaTeXCompiles(t *testing.T) {
	if _, err := exec.LookPath("pdflatex"); err != nil {
		t.Skip("pdflatex is not on PATH")
	}
	everyCharacter := []rune("[*±×−†…–—µμλβ®™’中😀")
	for r := range rune(0x190) {
		everyCharacter = append(everyCharacter, r)
	}
	records := reporttest.EverySuite(awkwardLabel, "r1")
	for _, label := range []string{"[1]", `*\input{missing}`, string(everyCharacter)} {
		r := reporttest.Timed("r1", record.Widest, "simd", 10, 1)
		r.Machine.Label = label
		records = append(records, r, reporttest.Failed(r, label))
	}
	dir := t.TempDir()
	latex, _ := ChooseFormats([]string{"latex"})
	if _, err := WriteFolder(dir, dataset.New(records), latex); err != nil {
		t.Fatal(err)
	}
	command := exec.Command("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "report.tex")
	command.Dir = dir
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
}
