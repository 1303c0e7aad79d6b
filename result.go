package merw

import (
	"cmp"
	"encoding/json"
	"math"
	"strconv"
)

// Result is a solved strip, or the plane. Energy, Entropy and Magnetization are per site, at the middle site.
type Result struct {
	// LogLambda is the natural logarithm of the dominant eigenvalue, for the whole row. The plane has none, and leaves it 0.
	LogLambda float64 `json:"log_lambda"`
	Energy    float64 `json:"energy"`
	// Entropy is that of the scanning model, in bits.
	Entropy float64 `json:"entropy"`
	// Magnetization is the mean spin, or the mean of what a model has in its place.
	Magnetization float64 `json:"magnetization"`
	Exact         Exact   `json:"exact"`
	// Plane is set for the width [Infinite].
	Plane *Plane `json:"plane,omitempty"`
	// Thermo and Gap are set if [Options] asked for them.
	Thermo *Thermo `json:"thermo,omitempty"`
	Gap    *Gap    `json:"gap,omitempty"`
	// Levels fall in size, and a multiple one is repeated. They are fewer than were asked for if the rest are 0 or unresolved.
	Levels []Level `json:"levels,omitempty"`
	// Unresolved has a line for each value in those that rounding hides, with what would help, and one
	// if the plane falls short of its tolerance.
	Unresolved []string `json:"unresolved,omitempty"`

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

	unsaved error
}

// Table holds Pr(+1 | context) at index before<<After | after, where before and after are the bits
// of the context (1 for spin +1) with the leftmost site most significant. An entry is NaN, and null
// in JSON, where the context has probability 0.
//
// With q > 2 symbols the context is a number in base q, and Pr(s | context) is at context·q + s.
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

// Thermo holds thermodynamic quantities per site, averaged over the whole row.
type Thermo struct {
	FreeEnergy float64 `json:"free_energy"`
	Energy     float64 `json:"energy"`
	// Entropy is in bits.
	Entropy       float64 `json:"entropy"`
	Magnetization float64 `json:"magnetization"`
	// SpecificHeat is dU/dT and Susceptibility is dm/dμ. One is nil if it is too large to resolve,
	// because two phases are degenerate to rounding.
	SpecificHeat   *float64 `json:"specific_heat"`
	Susceptibility *float64 `json:"susceptibility"`
}

// Gap describes λ1, the eigenvalue that comes second in size.
type Gap struct {
	// LogLambda is ln|λ1|. It is NaN, and null in JSON, if λ1 is too small to resolve. Where rows are
	// independent λ1 is 0, and this is only an upper bound.
	LogLambda float64 `json:"log_lambda"`
	// Negative is set if λ1 is, so that correlations alternate from row to row.
	Negative bool `json:"negative"`
	// CorrelationLength is 1/ln(λ/|λ1|), in rows. It is nil if |λ1| is too close to λ or to 0.
	CorrelationLength *float64 `json:"correlation_length"`
	// Phase is the argument of λ1 in radians, between 0 and π, if that is one of a complex pair. Otherwise it is 0.
	Phase float64 `json:"phase,omitempty"`
}

// gapJSON is a Gap that can hold null in the place of NaN.
type gapJSON struct {
	LogLambda         *float64 `json:"log_lambda"`
	Negative          bool     `json:"negative"`
	CorrelationLength *float64 `json:"correlation_length"`
	Phase             float64  `json:"phase,omitempty"`
}

// MarshalJSON writes NaN as null.
func (g Gap) MarshalJSON() ([]byte, error) {
	plain := gapJSON{&g.LogLambda, g.Negative, g.CorrelationLength, g.Phase}
	if math.IsNaN(g.LogLambda) {
		plain.LogLambda = nil
	}
	return json.Marshal(plain)
}

// UnmarshalJSON reads null as NaN.
func (g *Gap) UnmarshalJSON(text []byte) error {
	var plain gapJSON
	err := json.Unmarshal(text, &plain)
	*g = Gap{*cmp.Or(plain.LogLambda, new(math.NaN())), plain.Negative, plain.CorrelationLength, plain.Phase}
	return err
}
