package record

import "fmt"

// SamplingAccuracy is what the sampling suite asks of every method.
const SamplingAccuracy = 0.002

// The methods of the sampling suite, which stand in Case.Backend. Case.Variant names the sweeps
// after a scan. Case.Width is the strip that a scan's model came from, and otherwise Sampler.Side.
const (
	Scan       = "scan"
	Metropolis = "metropolis"
	Wolff      = "wolff"
)

// SamplingMethod names the method of a case, as in "scan 3+3, 10 sweeps".
func SamplingMethod(c Case) string {
	name := c.Backend
	if c.Backend == Scan {
		name += fmt.Sprintf(" %d+%d", c.Before, c.After)
	}
	if c.Variant != "" {
		name += ", " + c.Variant
	}
	return name
}

// The outcomes of a case of the sampling suite.
const (
	Reached    = "reached"
	Biased     = "biased"     // the bias alone is above the accuracy
	Unresolved = "unresolved" // the chain is too slow for the run to measure its autocorrelation
)

// Sampler is the outcome of a case of the sampling suite, which estimates the energy per site of the
// infinite lattice. A step is a field, a sweep, or as many clusters as flip about every site once,
// and Record.Seconds is the time of one. Accuracy and the biases are relative to Onsager's energy.
type Sampler struct {
	Side  int `json:"side"`
	Steps int `json:"steps"` // that were averaged
	// Energy is the mean, and Bias is its distance from Onsager's. BiasError is the standard error.
	Energy    float64 `json:"energy"`
	Bias      float64 `json:"bias"`
	BiasError float64 `json:"bias_error"`
	// LatticeBias is the exact bias of a chain, which is that of its finite torus.
	LatticeBias float64 `json:"lattice_bias,omitempty"`
	// Autocorrelation is the integrated time of the energy in steps, which is ½ for independent ones.
	Autocorrelation float64 `json:"autocorrelation"`

	// Accuracy is the root mean square error to reach, bias included.
	Accuracy float64 `json:"accuracy"`
	Outcome  string  `json:"outcome"`
	// Seconds is the time to the accuracy, if it is Reached, and the other two are that time at two
	// standard errors. SecondsHigh is absent if the bias may be too large after all.
	Seconds     float64 `json:"seconds,omitempty"`
	SecondsLow  float64 `json:"seconds_low,omitempty"`
	SecondsHigh float64 `json:"seconds_high,omitempty"`
	// FieldSeconds is the time to make one 1024 × 1024 field from nothing. Unless FieldSettled is set,
	// the mean energy of such fields is not within the accuracy: the scan is biased, or the chain was stopped.
	FieldSeconds float64 `json:"field_seconds"`
	FieldSettled bool    `json:"field_settled"`
	// SolveSeconds is the time to solve, save and load the model of a scan. No other time includes it.
	SolveSeconds float64 `json:"solve_seconds,omitempty"`
}
