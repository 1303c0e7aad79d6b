package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/merw-bench/merw/bench/internal/plain"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/document"
	"github.com/merw-bench/merw/eigen"
)

// clusterJob is the size of a product on a cluster.
type clusterJob struct {
	width, ranks, threads int
	vectorBytes           float64
}

func jobOf(c record.Case) clusterJob {
	return clusterJob{c.Width, max(1, c.Ranks), c.Threads, math.Ldexp(float64(eigen.Precision(c.Precision).Bytes()), c.Width)}
}

// load is the bytes that each thread mixes, counted once for each site.
func (j clusterJob) load() float64 { return float64(j.width) * j.vectorBytes / float64(j.threads) }

// sentBytes is what each rank sends: the part of its share that others mix, and as much back to them.
func (j clusterJob) sentBytes() float64 {
	ranks := float64(j.ranks)
	return 2 * (1 - 1/ranks) * j.vectorBytes / ranks
}

// costModel predicts the time of a product from two rates in bytes per second. It credits no overlap.
type costModel struct {
	source            *record.Record // that gave the rates
	mixRate, sendRate float64
}

// fitCostModel takes the rates from the widest case on the most ranks. Every other case then checks them.
func fitCostModel(records []*record.Record) (m costModel, ok bool) {
	r := slices.MaxFunc(records, func(a, b *record.Record) int {
		return cmp.Or(cmp.Compare(a.Ranks, b.Ranks), cmp.Compare(a.Width, b.Width), cmp.Compare(a.Run, b.Run))
	})
	j := jobOf(r.Case)
	m = costModel{r, j.load() / (r.Seconds - r.CommunicationSeconds), j.sentBytes() / r.CommunicationSeconds}
	return m, r.Ranks > 1 && r.CommunicationSeconds > 0 && m.mixRate > 0
}

func (m costModel) seconds(j clusterJob) float64 {
	return j.load()/m.mixRate + j.sentBytes()/m.sendRate
}

// miss is how far the model lies above a measurement of its own run.
func (m costModel) miss(r *record.Record) string {
	switch {
	case r == m.source:
		return "fitted"
	case r.Run != m.source.Run:
		return plain.Absent
	}
	return strings.Replace(fmt.Sprintf("%+.0f%%", 100*(m.seconds(jobOf(r.Case))/r.Seconds-1)), "-", "−", 1)
}

// projection is for a cluster that is assumed, not measured.
func (m costModel) projection() document.Table {
	const (
		hostThreads = 64
		shareBits   = 34 // 128 GiB of f64
		networkRate = 100e9 / 8
	)
	table := document.Table{Caption: fmt.Sprintf("A projection, not a measurement: one product in f64 with flip symmetry, on hosts that each run one rank of %d threads "+
		"and hold %s of the vector. It assumes that every thread keeps the measured speed, and that each host sends 100 Gbit/s to all others at once.",
		hostThreads, plain.Bytes(8<<shareBits))}
	for _, heading := range []string{"Width", "Vector", "Hosts", "Arithmetic", "Communication", "Product", "At the measured send rate"} {
		table.Columns = append(table.Columns, document.Column{Heading: heading, Kind: document.Number})
	}
	for _, width := range []int{36, 40, 44} {
		hosts, bytes := 1<<(width-1-shareBits), int64(8)<<(width-1)
		j := clusterJob{width, hosts, hosts * hostThreads, float64(bytes)}
		arithmetic, communication := j.load()/m.mixRate, j.sentBytes()/networkRate
		table.Rows = append(table.Rows, []string{
			plain.Whole(width), plain.Bytes(bytes), plain.Whole(hosts),
			plain.Seconds(arithmetic), plain.Seconds(communication), plain.Seconds(arithmetic + communication), plain.Seconds(m.seconds(j)),
		})
	}
	return table
}
