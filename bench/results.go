package bench

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"

	"github.com/merw-bench/merw/bench/internal/compare"
	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/plain"
	"github.com/merw-bench/merw/bench/internal/publish"
	"github.com/merw-bench/merw/bench/internal/report"
	"github.com/merw-bench/merw/internal/sys/atomicfile"
	"github.com/merw-bench/merw/internal/sys/console"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// ReportSettings are the flags of merw report.
type ReportSettings struct {
	Paths   []string  // record files, or folders that are searched for them
	Formats []string  // from [Formats]; all but benchfmt if there are none
	Dir     string    // the folder to write to; it may be empty for a single format
	Log     io.Writer // for warnings; nil for os.Stderr
}

// Formats lists what [Report] can write.
func Formats() []string { return report.FormatNames() }

// Report turns the records of any number of machines into tables and plots. It prints the paths of the
// files to out, or without a Dir the report itself.
func Report(s ReportSettings, out io.Writer) error {
	formats, err := report.ChooseFormats(s.Formats)
	if err != nil {
		return err
	}
	if s.Dir == "" && len(formats) > 1 {
		return refusal.Errorf("%d formats cannot share stdout: give --out DIR, or one --format", len(formats))
	}
	warn := warner(s.Log)
	records, err := dataset.Load(s.Paths, warn)
	if err != nil {
		return err
	}
	data := dataset.New(records)
	if len(data.Invalid) > 0 {
		warn(plain.Count(len(data.Invalid), "invalid row") + " left out of the rankings and plots")
	}
	var inputs []string
	for _, path := range s.Paths {
		files, _ := dataset.Find(path) // Load has read them
		inputs = append(inputs, files...)
	}
	buffered := bufio.NewWriter(out)
	if s.Dir == "" {
		if out == os.Stdout && atomicfile.CheckApart("-", inputs...) != nil {
			return refusal.Errorf("stdout goes to one of the record files: send it to another file")
		}
		return cmp.Or(formats[0].Stream(buffered, data), buffered.Flush())
	}
	written, err := report.WriteFolder(s.Dir, data, formats, inputs...)
	for _, path := range written {
		fmt.Fprintln(buffered, path)
	}
	return cmp.Or(err, buffered.Flush())
}

// Side is the records of a file or folder, narrowed to one run, machine label or backend where
// those are set. A backend may have its variant, as in simd/avx2.
type Side struct{ Path, Run, Machine, Backend string }

// CompareSettings are the flags of merw compare.
type CompareSettings struct {
	Old, New Side
	// FailOver, if set, is the largest slowdown to pass: 0.1 for 10%.
	FailOver *float64
	JSON     bool      // print one JSON object in place of the tables
	Log      io.Writer // for warnings; nil for os.Stderr
}

// Compare prints the change in time of each case, and whether a rank test can tell it from noise. With
// FailOver it fails if a case is significantly slower than that, if a new result is invalid, or if no
// case has enough samples.
func Compare(s CompareSettings, out io.Writer) error {
	var sides []compare.Side
	for _, side := range []Side{s.Old, s.New} {
		records, err := dataset.Load([]string{side.Path}, warner(s.Log))
		if err != nil {
			return err
		}
		sides = append(sides, compare.Side{Records: records, Run: side.Run, Machine: side.Machine, Backend: side.Backend})
	}
	comparison, err := compare.Sides(sides[0], sides[1])
	if err != nil {
		return err
	}
	buffered := bufio.NewWriter(out)
	if s.JSON {
		err = json.NewEncoder(buffered).Encode(comparison)
	} else {
		err = comparison.WriteText(buffered)
	}
	if err = cmp.Or(err, buffered.Flush()); err != nil || s.FailOver == nil {
		return err
	}
	return comparison.Gate(*s.FailOver, warner(s.Log))
}

// PublishSettings are the flags of merw publish.
type PublishSettings struct {
	Paths      []string  // the runs to take; if there are none, the latest finished and valid one in From
	From       string    // the folder of the local runs, such as DefaultDir
	To         string    // the folder of the published results; required
	TablesOnly bool      // take no run
	Check      bool      // write nothing, and fail if a generated file is out of date
	Log        io.Writer // for warnings; nil for os.Stderr
}

// Publish takes a run into the folder of its machine, where it replaces the suites that it holds. Then
// it regenerates the page and plots of all machines, and the headline in the README.md of the folder
// above. It prints what it changed to out.
func Publish(s PublishSettings, out io.Writer) error {
	folder := publish.Folder{Dir: s.To, Local: s.From, Note: func(text string) { fmt.Fprintln(out, text) }, Warn: warner(s.Log)}
	switch {
	case s.To == "":
		return refusal.Errorf("--to is empty: name a folder, such as results")
	case len(s.Paths) > 0 && (s.Check || s.TablesOnly):
		return refusal.Errorf("--check and --tables-only read only what is published: leave out %s", s.Paths[0])
	case s.Check:
		return folder.Check()
	case s.TablesOnly:
		return folder.Regenerate()
	case len(s.Paths) > 0:
		return folder.Publish(s.Paths)
	}
	return folder.PublishLatest()
}

func warner(log io.Writer) func(string) { return console.Warner(cmp.Or[io.Writer](log, os.Stderr)) }
