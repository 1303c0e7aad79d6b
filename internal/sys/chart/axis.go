package chart

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
)

// configure gives the axis its ticks, and a range with a margin around the data.
func (a Axis) configure(axis *plot.Axis, data []float64) {
	const margin = 0.04
	low, high := slices.Min(data), slices.Max(data)
	axis.Tick.Label = aligned(axis.Tick.Label)
	axis.Padding, axis.Tick.Length = 0, 4
	if a.Log {
		factor := max(math.Pow(high/low, margin), 1.02)
		axis.Min, axis.Max, axis.Scale = low/factor, high*factor, plot.LogScale{}
		axis.Tick.Marker = logTicks(axis.Min, axis.Max)
		return
	}
	room := (high - low) * margin
	if size := math.Abs(low); room <= 1e-7*size+1e-100 {
		room = 0.1 * max(size, 1)
	}
	axis.Min, axis.Max = low-room, high+room
	axis.Tick.Marker = linearTicks(axis.Min, axis.Max, a.Whole)
}

func linearTicks(low, high float64, whole bool) (ticks plot.ConstantTicks) {
	const most = 11.5
	exponent := int(math.Floor(math.Log10((high - low) / most)))
	var step float64
	for _, multiple := range []float64{1, 2, 5, 10} {
		if step = multiple * math.Pow10(exponent); (high-low)/step <= most {
			break
		}
	}
	if whole {
		step = max(step, 1)
	}
	for i := int64(math.Ceil(low / step)); float64(i)*step <= high; i++ {
		value := float64(i) * step
		ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'g', 9, 64)})
	}
	return ticks
}

// logTicks labels 1, 2 and 5 over a short range, and only some powers of ten over a long one.
func logTicks(low, high float64) (ticks plot.ConstantTicks) {
	decades := math.Log10(high / low)
	if decades < 0.9 {
		return linearTicks(low, high, false)
	}
	multiples, stride := []int{1}, int(decades/9)+1
	if decades < 2.8 {
		multiples = []int{1, 2, 5}
	}
	for exponent := int(math.Floor(math.Log10(low))); math.Pow10(exponent) <= high; exponent++ {
		for _, multiple := range multiples {
			value := float64(multiple) * math.Pow10(exponent)
			if value < low || value > high || exponent%stride != 0 {
				continue
			}
			label := fmt.Sprintf("%de%d", multiple, exponent)
			if exponent == 0 || low > 1e-4 && high < 1e6 {
				label = strconv.FormatFloat(value, 'f', max(-exponent, 0), 64)
			}
			ticks = append(ticks, plot.Tick{Value: value, Label: label})
		}
	}
	return ticks
}
