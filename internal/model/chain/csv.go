package chain

import (
	"bufio"
	"context"
	"fmt"
	"io"
)

// WriteCSV writes the joint distributions with a line for each pair of angles, in radians.
func WriteCSV(ctx context.Context, w io.Writer, solutions []*Solution) error {
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, "j,h,alpha,alpha_next,probability")
	for _, s := range solutions {
		for a := range s.Points {
			if err := ctx.Err(); err != nil {
				return err
			}
			start := fmt.Sprintf("%v,%v,%v", s.J, s.H, s.angle(a))
			for b := range s.Points {
				if _, err := fmt.Fprintf(out, "%s,%v,%v\n", start, s.angle(b), s.Joint(a, b)); err != nil {
					return err
				}
			}
		}
	}
	return out.Flush()
}
