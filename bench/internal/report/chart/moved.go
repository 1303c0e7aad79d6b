// Package chart forwards to internal/sys/chart.
package chart

import "github.com/merw-bench/merw/internal/sys/chart"

// The types of that package.
type (
	Axis   = chart.Axis
	Chart  = chart.Chart
	Point  = chart.Point
	Series = chart.Series
)
