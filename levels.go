package merw

import (
	"fmt"
	"strings"

	"github.com/merw-bench/merw/internal/observe"
)

// Level is one eigenvalue λ of the transfer matrix.
type Level struct {
	// LogLambda is ln|λ|.
	LogLambda float64 `json:"log_lambda"`
	// Sign is 1 or -1 if λ is real, and else 0. Phase is its argument in radians, above -π and up to π.
	Sign  int     `json:"sign"`
	Phase float64 `json:"phase"`
	// Sector is nil if rounding hides it.
	Sector *Sector `json:"sector"`
	// Dimension is w·ln(λ₀/|λ|)/2π on a cylinder, and twice that on an open strip, over the distance between
	// rows in the lattice's natural shape. It is nil for a [Cubic] bar.
	Dimension *float64 `json:"dimension"`
}

// Sector says how an eigenvector changes under the symmetries of a model. A field is nil where the model lacks that symmetry.
type Sector struct {
	// Momentum is on a cylinder, in units of 2π/w, above -w/2 and up to w/2.
	Momentum *int `json:"momentum,omitempty"`
	// Mirror is on an open strip: 1 if reflection keeps the vector, and -1 if it changes its sign.
	Mirror *int `json:"mirror,omitempty"`
	// On a [Cubic] bar those two are along the shorter side, and these along the longer.
	Momentum2 *int `json:"momentum_2,omitempty"`
	Mirror2   *int `json:"mirror_2,omitempty"`
	// Charge is from 0 to n-1, where the model's relabelling of symbols comes round in n steps. For the flip
	// of Ising spins, 0 is even and 1 is odd.
	Charge *int `json:"charge,omitempty"`
}

// String is like "momentum -1, charge 1". It is equal for equal sectors, and empty for nil.
func (s *Sector) String() string {
	if s == nil {
		return ""
	}
	var parts []string
	for i, number := range []*int{s.Momentum, s.Mirror, s.Momentum2, s.Mirror2, s.Charge} {
		if number != nil {
			parts = append(parts, fmt.Sprint([]string{"momentum", "mirror", "momentum_2", "mirror_2", "charge"}[i], " ", *number))
		}
	}
	return strings.Join(parts, ", ")
}

func newLevels(found []observe.Level) (levels []Level) {
	for _, level := range found {
		levels = append(levels, Level{level.LogLambda, level.Sign, level.Phase, (*Sector)(level.Sector), level.Dimension})
	}
	return levels
}
