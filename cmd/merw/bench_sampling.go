package main

import "github.com/merw-bench/merw/internal/record"

func samplingCells(record.Record) []cell { return nil }
