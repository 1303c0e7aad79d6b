package bench

import (
	"fmt"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
)

// takes reports whether the suites that compare backends time a series in a precision. Unless one is asked for, a
// device takes all that it has, since most cards are fast only in f32, and the fastest host backend keeps it company.
func (p *plan) takes(s series, precision eigen.Precision) bool {
	switch {
	case p.Precision != "":
		return precision == p.precision()
	case precision == eigen.Float64:
		return !s.Float32Only
	}
	hasBoth := func(s series) bool { return s.onDevice() && s.Float32 }
	return hasBoth(s) || s.is(p.fastest) && s.Float32 && slices.ContainsFunc(p.series, hasBoth)
}

// widerOnDevices goes on from the last width of a preset, which is too small to load a GPU, while a device has room.
func (p *plan) widerOnDevices(suite string, last int, newTrial func(record.Case, series) trial) (groups []group) {
	fits := func(t trial) bool { return t.obstacle == nil && t.deviceBytes <= t.freeDeviceBytes/4*3 } // it may also drive a display
	for width := last + 2; width <= model.MaxWidth; width += 2 {
		before := len(groups)
		for _, g := range p.atWidth(suite, width, newTrial, func(s series) bool { return s.onDevice() && s.DeviceKind != record.CPU }) {
			if g = slices.DeleteFunc(g, func(t trial) bool { return t.Model != record.Ising || !fits(t) }); len(g) > 0 {
				groups = append(groups, g)
			}
		}
		if len(groups) == before {
			break
		}
	}
	return groups
}

// outpaced says why a device stops short of a width of the preset, or is empty. Its memory tells nothing of its speed.
func (p *plan) outpaced(c record.Case, records []record.Record) string {
	if !c.OnDevice() || len(p.Widths) > 0 {
		return ""
	}
	for _, r := range records {
		alike := r.Suite == c.Suite && r.Model == c.Model && r.Backend == c.Backend && r.Precision == c.Precision
		if alike && r.Width < c.Width && r.Seconds > p.preset.deviceLimit.Seconds() && slices.Contains(acrossBackendSuites, c.Suite) {
			return fmt.Sprintf("%s in %s stops at width %d of %s, which took over %v: --width goes further", c.Backend, c.Precision, r.Width, c.Suite, p.preset.deviceLimit)
		}
	}
	return ""
}

// oneDeviceAtATime moves the trials of each further backend with a device to the end. A GPU in exclusive-process mode
// has room for one context, and making that anew for every group would take longer than the trials.
func oneDeviceAtATime(groups []group) []group {
	var first string
	var later []group
	for i, g := range groups {
		var moved group
		groups[i] = slices.DeleteFunc(g, func(t trial) bool {
			if first == "" && t.OnDevice() {
				first = t.Backend
			}
			further := t.OnDevice() && t.Backend != first
			if further {
				moved = append(moved, t)
			}
			return further
		})
		if moved != nil {
			later = append(later, moved)
		}
	}
	if later != nil {
		later = oneDeviceAtATime(later)
	}
	return append(slices.DeleteFunc(groups, func(g group) bool { return len(g) == 0 }), later...)
}

// releaseDevices lets go of every device but that of the named backend.
func releaseDevices(keeper string) {
	for _, backend := range backends.All() {
		if traits := backend.Traits(); traits.Release != nil && traits.Name != keeper {
			traits.Release()
		}
	}
}
