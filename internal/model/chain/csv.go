package chain

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
)

// WriteTables writes a line of CSV for each pair of angles, in radians: the joint probability, or the conditional one
// with its density per radian.
func WriteTables(ctx context.Context, w io.Writer, solutions []*Solution, conditional bool) error {
	out, table, header := bufio.NewWriter(w), Table(Joint), "j,h,alpha,alpha_next,probability"
	if conditional {
		table, header = Conditional, header+",density"
	}
	fmt.Fprintln(out, header)
	for _, s := range solutions {
		rows, err := table.Rows(s)
		if err != nil {
			return err
		}
		var scales []float64
		if conditional {
			scales = s.densityScales()
		}
		for a, row := range rows {
			start := fmt.Sprintf("%v,%v,%v", s.J, s.H, s.angle(a))
			for b, probability := range row {
				fmt.Fprintf(out, "%s,%v,%v", start, s.angle(b), probability)
				if conditional {
					fmt.Fprint(out, ",", probability*scales[a])
				}
				if err := cmp.Or(out.WriteByte('\n'), ctx.Err()); err != nil {
					return err
				}
			}
		}
	}
	return out.Flush()
}

// WriteSamples writes a line of CSV for each of so many successive angles. Each solution starts from the seed.
func WriteSamples(ctx context.Context, w io.Writer, solutions []*Solution, count int, seed uint64) error {
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, "j,h,site,alpha")
	for _, s := range solutions {
		next, start := s.NewProcess(seed), fmt.Sprintf("%v,%v", s.J, s.H)
		for site := range count {
			angle, err := next()
			if err == nil {
				_, err = fmt.Fprintf(out, "%s,%d,%v\n", start, site, angle)
			}
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}
