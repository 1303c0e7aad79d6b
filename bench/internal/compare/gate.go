package compare

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/merw-bench/merw/bench/internal/plain"
	"github.com/merw-bench/merw/internal/sys/console"
)

// Gate fails if a case is significantly slower by more than the limit (0.1 for 10%), if a new
// result is invalid, or if no case could be tested. It warns of the cases that it cannot judge.
func (c *Comparison) Gate(limit float64, warn func(string)) error {
	// A change of exactly the limit may round to either side of it.
	pastLimit := func(rows []Row) []Row {
		return slices.DeleteFunc(rows, func(row Row) bool { return *row.Change <= limit+1e-12 })
	}
	if untested := c.with(TooFew); len(untested) > 0 {
		warn(fmt.Sprintf("the gate cannot judge %s with too few samples, %d of them past the limit: measure with --samples 6 or more",
			plain.Count(len(untested), "case"), len(pastLimit(c.with(TooFew)))))
	}
	if missing := c.with(OnlyOld); len(missing) > 0 {
		warn(fmt.Sprintf("the new side lacks %s, first %s", plain.Count(len(missing), "case"), describe(missing[0].Old.Case)))
	}
	if invalid := c.with(Invalid); len(invalid) > 0 {
		first := invalid[0].New
		return fmt.Errorf("the new side has %s, first %s: %s", plain.Count(len(invalid), "invalid result"), describe(first.Case), console.Line(first.Failure, 200))
	}
	if slower := pastLimit(c.with(Slower)); len(slower) > 0 {
		worst := slices.MaxFunc(slower, func(a, b Row) int { return cmp.Compare(*a.Change, *b.Change) })
		return fmt.Errorf("%s slowed by more than %.6g%%, worst by %.1f%%: %s", plain.Count(len(slower), "case"), 100*limit, 100**worst.Change, describe(worst.New.Case))
	}
	if len(c.with(Slower, Faster, Noise)) == 0 {
		return errors.New("the gate could test no case: it needs valid results with 4 samples on each side, so measure with --samples 6 or more")
	}
	return nil
}
