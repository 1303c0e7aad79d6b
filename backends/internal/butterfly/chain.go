package butterfly

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
)

// Chain is a diagonal whose gates join only neighbours, as logarithms of weights.
type Chain struct {
	Constant float64
	Sites    [][2]float64
	// Bonds[i] is by the symbol at site i and then that at the next. The last one closes the ring.
	Bonds [][2][2]float64
}

// NewChain returns nil if the run is not a diagonal of that kind.
func NewChain(run backends.Operator, sites int) *Chain {
	if len(run) == 0 || run[0].Diagonal == nil {
		return nil
	}
	c := &Chain{Sites: make([][2]float64, sites), Bonds: make([][2][2]float64, sites)}
	for _, gate := range run {
		for pattern, logWeight := range gate.Diagonal {
			switch s := gate.Sites; {
			case len(s) == 0:
				c.Constant += logWeight
			case len(s) == 1:
				c.Sites[s[0]][pattern] += logWeight
			case len(s) == 2 && s[1] == (s[0]+1)%sites:
				c.Bonds[s[0]][pattern&1][pattern>>1] += logWeight
			case len(s) == 2 && s[0] == (s[1]+1)%sites:
				c.Bonds[s[1]][pattern>>1][pattern&1] += logWeight
			default:
				return nil
			}
		}
	}
	return c
}

// LogSpread bounds the logarithm of the ratio between any two weights.
func (c *Chain) LogSpread() (spread float64) {
	for site := 0; c != nil && site < len(c.Sites); site++ {
		bond := slices.Concat(c.Bonds[site][0][:], c.Bonds[site][1][:])
		spread += math.Abs(c.Sites[site][0]-c.Sites[site][1]) + slices.Max(bond) - slices.Min(bond)
	}
	return spread
}

func (c *Chain) equals(other *Chain) bool {
	return other != nil && c.Constant == other.Constant && slices.Equal(c.Sites, other.Sites) && slices.Equal(c.Bonds, other.Bonds)
}

// Level is the factor of a Chain that belongs to a run of sites. It is indexed by the Class of the
// row, then by the bits of the run. The topmost level has only class 0.
type Level [4][]float64

// Class is what a level needs to know of the sites above it: the next one and the row's last one.
func Class(next, last int) int { return next&1 | last&1<<1 }

// Factor splits the chain into one level for each run of sites between the cuts, lowest first. The
// cuts ascend strictly between 0 and the number of sites. A row's weight is the product of its entries
// in all levels.
//
// Each class of each level but the topmost is scaled to a maximum of 1, and hands what it lacks to the
// level above. So a partial product underflows only if the weight does, even with frustrated bonds.
func (c *Chain) Factor(sites int, cuts ...int) []Level {
	if c == nil {
		c = &Chain{Sites: make([][2]float64, sites), Bonds: make([][2][2]float64, sites)}
	}
	levels, low := make([]Level, len(cuts)+1), 0
	var handedUp [4]float64
	for k, high := range append(slices.Clone(cuts), sites) {
		within, below := c.logsWithin(low, high), handedUp
		for class := range handedUp {
			if high == sites && class > 0 {
				break
			}
			table := slices.Clone(within)
			for run := range table {
				top, last := run>>(high-low-1), class>>1
				if high == sites {
					last = top
				} else {
					table[run] += c.Bonds[high-1][top][class&1]
				}
				if table[run] += below[Class(run, last)]; low == 0 {
					table[run] += c.Bonds[sites-1][last][run&1]
				}
			}
			shift := c.Constant
			if high < sites {
				handedUp[class] = slices.Max(table)
				shift = min(-handedUp[class], math.MaxFloat64)
			}
			for run := range table {
				table[run] = math.Exp(table[run] + shift)
			}
			levels[k][class] = table
		}
		low = high
	}
	return levels
}

// logsWithin lists, by their bits, the weight of the sites from low up to high and of the bonds among them.
func (c *Chain) logsWithin(low, high int) []float64 {
	logs := make([]float64, 1<<(high-low))
	copy(logs, c.Sites[low][:])
	for bit := 1; bit < high-low; bit++ {
		site, bond := c.Sites[low+bit], c.Bonds[low+bit-1]
		for run, sum := range logs[:1<<bit] {
			previous := run >> (bit - 1)
			logs[run], logs[run|1<<bit] = sum+(site[0]+bond[previous][0]), sum+(site[1]+bond[previous][1])
		}
	}
	return logs
}
