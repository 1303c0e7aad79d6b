package main

import (
	"cmp"
	"fmt"

	"github.com/merw-bench/merw/bench/internal/record"
)

func samplingCells(r record.Record) []cell {
	s := cmp.Or(r.Sampler, &record.Sampler{})
	bias, needed, interval := "-", "-", "-"
	if r.Valid {
		bias, needed = fmt.Sprintf("%+.3f ±%.3f", 100*s.Bias, 100*s.BiasError), s.Outcome
	}
	if r.Valid && s.Outcome == record.Reached {
		needed, interval = formatSeconds(s.Seconds), formatSeconds(s.SecondsLow)+" or more"
		if s.SecondsHigh > 0 {
			interval = fmt.Sprintf("-%.0f%% +%.0f%%", 100*(1-s.SecondsLow/s.Seconds), 100*(s.SecondsHigh/s.Seconds-1))
		}
	}
	oneField := formatSeconds(s.FieldSeconds)
	if r.Valid && !s.FieldSettled {
		oneField = "> " + oneField
		if r.Backend == record.Scan {
			oneField = record.Biased
		}
	}
	return []cell{
		{"J", -6, fmt.Sprintf("%.4g", r.J)}, {"method", -21, record.SamplingMethod(r.Case)}, {"width", 5, fmt.Sprint(r.Width)},
		{"bias %", 13, bias}, {"tau", 6, formatFigure("%.1f", s.Autocorrelation)},
		{fmt.Sprintf("time to %g%%", 100*record.SamplingAccuracy), 12, needed}, {"interval", 15, interval},
		{"one field", 9, oneField}, {"solve", 8, formatSeconds(s.SolveSeconds)},
	}
}
