package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/bench/internal/plain"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/document"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/solve"
	"github.com/merw-bench/merw/kernels"
)

// clusterJob is the size of a product on a cluster.
type clusterJob struct {
	width, ranks, threads int
	vectorBytes           float64
}

func jobOf(c record.Case) clusterJob {
	numberBytes := eigen.Precision(c.Precision).Bytes()
	return clusterJob{c.Width, max(1, c.Ranks), c.Threads, entries(c.Width, c.Reduction, numberBytes) * float64(numberBytes)}
}

// entries is the length of a vector of the Ising cylinder without a field.
func entries(width int, reduction string, numberBytes int64) float64 {
	if reduction == solve.Flip {
		return math.Ldexp(1, width-1)
	}
	if reduction == solve.Sublattice && model.CheckWidth(width) == nil {
		strip := model.Ising{Width: width, Jh: 1, Jv: 1, Beta: 1, Cyclic: true}.Strip()
		if sublattices, err := strip.Sublattices(func(_, _ int) bool { return true }); err == nil {
			return float64(backends.Layout{Sites: width, Symbols: 2, Sublattices: sublattices, Tile: kernels.CellBytes / int(numberBytes)}.Length())
		}
	}
	return math.Ldexp(1, width)
}

// load is the bytes that each thread mixes, counted once for each site.
func (j clusterJob) load() float64 { return float64(j.width) * j.vectorBytes / float64(j.threads) }

// sentBytes is what each rank sends: the part of its share that others mix, and as much back to them.
func (j clusterJob) sentBytes() float64 {
	ranks := float64(j.ranks)
	return 2 * (1 - 1/ranks) * j.vectorBytes / ranks
}

// costModel predicts the time of a product in one storage from two rates in bytes per second. It credits no overlap.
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
		shareBytes  = 128 << 30
		networkRate = 100e9 / 8
	)
	storage, share, reduction, widths := "with flip symmetry", plain.Bytes(shareBytes), solve.Flip, []int{36, 40, 44}
	if m.source.Reduction == solve.Sublattice {
		storage, share, reduction, widths = "on sublattices", "up to "+share, solve.Sublattice, []int{42, 44, 46, 48}
	}
	table := document.Table{Caption: fmt.Sprintf("A projection, not a measurement: one product in f64 %s, on hosts that each run one rank of %d threads "+
		"and hold %s of the vector. It assumes that every thread keeps the measured speed, and that each host sends 100 Gbit/s to all others at once.",
		storage, hostThreads, share)}
	for _, heading := range []string{"Width", "Vector", "Hosts", "Arithmetic", "Communication", "Product", "At the measured send rate"} {
		table.Columns = append(table.Columns, document.Column{Heading: heading, Kind: document.Number})
	}
	for _, width := range widths {
		bytes := 8 * int64(entries(width, reduction, 8))
		hosts := int((bytes + shareBytes - 1) / shareBytes)
		j := clusterJob{width, hosts, hosts * hostThreads, float64(bytes)}
		arithmetic, communication := j.load()/m.mixRate, j.sentBytes()/networkRate
		table.Rows = append(table.Rows, []string{
			plain.Whole(width), plain.Bytes(bytes), plain.Whole(hosts),
			plain.Seconds(arithmetic), plain.Seconds(communication), plain.Seconds(arithmetic + communication), plain.Seconds(m.seconds(j)),
		})
	}
	return table
}
