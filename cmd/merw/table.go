package main

import "github.com/merw-bench/merw/internal/sys/console"

type cell = console.Cell

var (
	writeRow      = console.WriteRow
	formatSeconds = console.Seconds
	formatBytes   = console.Bytes
	formatFigure  = console.Figure
)
