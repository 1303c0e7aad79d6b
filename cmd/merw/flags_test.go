package main

import (
	"slices"
	"strings"
	"testing"
)

func TestRangesAddExactDecimals(t *testing.T) {
	for text, want := range map[string][]float64{
		"0.1:0.3:0.05": {0.1, 0.15, 0.2, 0.25, 0.3}, "1:0:-0.4": {1, 0.6, 0.2}, "2, 1:1:-3, -1e-3": {2, 1, -0.001},
		"0:1:0": nil, "1:0:1": nil, "0:1": nil, "nan": nil, "1,": nil, "0:1:1e-300": nil,
	} {
		if got, err := parseNumbers(text); !slices.Equal(got, want) || (err == nil) != (want != nil) {
			t.Errorf("%s: got %v, %v", text, got, err)
		}
	}
}

func TestDoubtsAboutValues(t *testing.T) {
	for text, want := range map[string]string{
		"0,05": "list of 0 and 5; for one number write 0.05", "-0,44": "write -0.44", "2,269": "write 2.269", "1,5e-3": "write 1.5e-3",
		"0.1,0,05": "write 0.05", "0:1:11": "single value 0; for 11 points write 0:1:0.1", "0:20:11": "2 values from 0 to 11; for 11 points write 0:20:2",
		"0:0.1:1": "for steps of 0.1 write 0:1:0.1", "-2:0.5:2": "2 values from -2 to 0; for steps of 0.5 write -2:2:0.5",
		"0.1:0.1:1": "for steps of 0.1 write 0.1:1:0.1", "0.2:0.3:0.5": "single value 0.2",
		"0,0.05": "", "0, 5": "", "1,2": "", "1,10": "", "-1,1": "", "0,1,2": "", "7": "", "critical": "", "0:1:0.3": "", "0:10:5": "", "0:10:3": "", "1:1:1": "",
	} {
		if got := strings.Join(doubtNumbers(text), "\n"); !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func TestSuggestedSpellings(t *testing.T) {
	errorOf := func(_ any, err error) string { return err.Error() }
	for got, want := range map[string]string{
		errorOf(parseWidths("8-6")): "6-8", errorOf(parseWidths("8:20")): "8-20", errorOf(parseWidths("8:2:20")): "8-20:2",
		errorOf(parseWidths("4,20..8")): "8-20", errorOf(parseWidths("8:16:4")): "8-16:4",
		errorOf(parseDuration("5min")): "5m", errorOf(parseDuration("1 hour 30 mins")): "1h30m", errorOf(parseDuration("300")): "300s",
		errorOf(parseDuration("01:30:00")): "01h30m00s", errorOf(parseNumbers("0.2:0.05:0.6")): "0.2:0.6:0.05",
		doubtSize("8000")[0]: "8000MiB", doubtSize("16")[0]: "16GiB",
	} {
		if !strings.Contains(got, "did you mean "+want+"?") {
			t.Errorf("%q does not suggest %s", got, want)
		}
	}
	if doubts := slices.Concat(doubtSize("8000000000"), doubtSize("8000b")); doubts != nil {
		t.Error(doubts)
	}
}
