package report

import (
	"fmt"
	"strings"
	"testing"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/reporttest"
)

func TestDeviceAndHostSweepsStayApart(t *testing.T) {
	timed := func(backend, variant, kind string, seconds, sweeps float64) record.Record {
		r := reporttest.Timed("run", record.Matvec, backend, 20, seconds)
		r.Variant, r.DeviceKind, r.Sweeps, r.GBPerSecond = variant, kind, sweeps, 8/seconds
		return r
	}
	// The record of cuda is older than the key for the kind.
	records := []record.Record{timed("purego", "go", "", 4, 7), timed("cuda", "card", "", 1, 3), timed("other", "chip", record.CPU, 2, 5)}
	d := newBuilder(dataset.New(records)).document()
	got := map[string]string{}
	for _, figure := range d.Figures() {
		for _, series := range figure.Chart.Series {
			got[figure.Name] += fmt.Sprintf("%s %v; ", series.Name, series.Points[0].Y)
		}
	}
	for name, want := range map[string]string{
		"sweeps":        "purego 7; ",
		"device-sweeps": "cuda/card 3; other/chip (cpu) 5; ",
		"bandwidth":     "cuda/card 8; purego 2; other/chip (cpu) 4; ",
	} {
		if got := got["box_matvec_"+name]; got != want {
			t.Errorf("the plot of %s has %q, want %q", name, got, want)
		}
	}
	if row := strings.Join(d.Sections[0].Parts[0].Tables[0].Rows[0], "|"); !strings.Contains(row, "(4.00×)") || !strings.HasSuffix(row, "|7.00|3.00") {
		t.Errorf("the row is %s", row)
	}
}
