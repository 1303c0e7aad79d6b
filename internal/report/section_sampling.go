package report

import "github.com/merw-bench/merw/internal/record"

var samplingSection = section{suite: record.Sampling}
