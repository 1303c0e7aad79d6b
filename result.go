package merw

import (
	"encoding/json"
	"math"
	"strconv"

	"github.com/merw-bench/merw/internal/lattice"
)

// Result is a solved strip. Energy, Entropy and Magnetization are per site, at the middle site.
type Result struct {
	// LogLambda is the natural logarithm of the dominant eigenvalue, for the whole row.
	LogLambda float64 `json:"log_lambda"`
	Energy    float64 `json:"energy"`
	// Entropy is that of the scanning model, in bits.
	Entropy float64 `json:"entropy"`
	// Magnetization is the mean spin.
	Magnetization float64 `json:"magnetization"`
	Exact         Exact   `json:"exact"`

	// Residual is ‖Mψ - λψ‖/λ. An iteration on one vector can only estimate it, from a sketch.
	Residual          float64 `json:"residual"`
	ResidualEstimated bool    `json:"residual_estimated"`
	// Matvecs counts products. ResumedMatvecs of them came before the checkpoint that was resumed.
	Matvecs        int     `json:"matvecs"`
	ResumedMatvecs int     `json:"resumed_matvecs,omitempty"`
	Seconds        float64 `json:"seconds"`
	// PeakBytes is the most memory that the backend held in vectors and tables.
	PeakBytes int64 `json:"peak_bytes"`
	Plan

	Table Table `json:"table"`
}

// Table holds Pr(+1 | context) at index before<<After | after, where before and after are the bits
// of the context (1 for spin +1) with the leftmost site most significant. An entry is NaN, and null
// in JSON, where the context has probability 0.
type Table []float64

// MarshalJSON writes NaN as null.
func (t Table) MarshalJSON() ([]byte, error) {
	text := append(make([]byte, 0, 2+22*len(t)), '[')
	for i, probability := range t {
		if i > 0 {
			text = append(text, ',')
		}
		if math.IsNaN(probability) {
			text = append(text, "null"...)
		} else {
			text = strconv.AppendFloat(text, probability, 'g', -1, 64)
		}
	}
	return append(text, ']'), nil
}

// UnmarshalJSON reads null as NaN.
func (t *Table) UnmarshalJSON(text []byte) error {
	var entries []*float64
	if err := json.Unmarshal(text, &entries); err != nil {
		return err
	}
	*t = make(Table, len(entries))
	for i, entry := range entries {
		(*t)[i] = math.NaN()
		if entry != nil {
			(*t)[i] = *entry
		}
	}
	return nil
}

// Exact holds the closed forms that apply. Each error is the result minus the closed form.
type Exact struct {
	// Kaufman is set for a cyclic strip without a field. Its errors are those of the computation.
	Kaufman *Kaufman `json:"kaufman,omitempty"`
	// Onsager is set without a field. Its errors are mostly those of finite width and context.
	Onsager *Onsager `json:"onsager,omitempty"`
}

// Kaufman is the solution of the same strip.
type Kaufman struct {
	LogLambda      float64 `json:"log_lambda"`
	LogLambdaError float64 `json:"log_lambda_error"`
	Energy         float64 `json:"energy"`
	EnergyError    float64 `json:"energy_error"`
}

// Onsager is the solution of the infinite lattice, per site. LogZ is set against LogLambda/Width.
type Onsager struct {
	LogZ         float64 `json:"log_z"`
	LogZError    float64 `json:"log_z_error"`
	Energy       float64 `json:"energy"`
	EnergyError  float64 `json:"energy_error"`
	Entropy      float64 `json:"entropy"`
	EntropyError float64 `json:"entropy_error"`
}

func compareExact(strip lattice.Ising, r *Result) (exact Exact) {
	if c, ok := strip.Kaufman(); ok {
		exact.Kaufman = &Kaufman{
			LogLambda: c.LogLambda, LogLambdaError: r.LogLambda - c.LogLambda,
			Energy: c.Energy, EnergyError: r.Energy - c.Energy,
		}
	}
	if p, ok := strip.Onsager(); ok {
		exact.Onsager = &Onsager{
			LogZ: p.LogZ, LogZError: r.LogLambda/float64(strip.Width) - p.LogZ,
			Energy: p.Energy, EnergyError: r.Energy - p.Energy,
			Entropy: p.Entropy, EntropyError: r.Entropy - p.Entropy,
		}
	}
	return exact
}
