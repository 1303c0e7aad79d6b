package report

import "github.com/merw-bench/merw/internal/record"

var scalingSection = section{suite: record.Scaling}
