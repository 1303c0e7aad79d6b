package merw

import (
	"math"

	"github.com/merw-bench/merw/internal/model"
)

// Exact holds the closed forms that apply. Each error is the result minus the closed form.
type Exact struct {
	// Kaufman is set for a cyclic Ising strip without a field. Its errors are those of the computation.
	Kaufman *Kaufman `json:"kaufman,omitempty"`
	// Onsager is set for an Ising strip without a field. Its errors are mostly those of finite width and context.
	Onsager *Onsager `json:"onsager,omitempty"`
	// Baxter is set for hard squares and hard hexagons at activity 1.
	Baxter *Baxter `json:"baxter,omitempty"`
}

// Baxter is the capacity of the infinite lattice, in bits per site.
type Baxter struct {
	Capacity float64 `json:"capacity"`
	// CapacityError is that of LogLambda/(Width·ln 2), and EntropyError that of the scanning model.
	CapacityError float64 `json:"capacity_error"`
	EntropyError  float64 `json:"entropy_error"`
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

func compareExact(general model.Strip, r *Result) (exact Exact) {
	logZ := r.LogLambda / float64(general.Width)
	if general.Plane {
		logZ = r.Plane.LogZ
	}
	if capacity := general.Capacity; capacity != 0 {
		exact.Baxter = &Baxter{capacity, logZ/math.Ln2 - capacity, r.Entropy - capacity}
	}
	strip := general.Ising
	if strip == nil {
		return exact
	}
	if c, ok := strip.Kaufman(); ok && !general.Plane {
		exact.Kaufman = &Kaufman{
			LogLambda: c.LogLambda, LogLambdaError: r.LogLambda - c.LogLambda,
			Energy: c.Energy, EnergyError: r.Energy - c.Energy,
		}
	}
	if p, ok := strip.Onsager(); ok {
		exact.Onsager = &Onsager{
			LogZ: p.LogZ, LogZError: logZ - p.LogZ,
			Energy: p.Energy, EnergyError: r.Energy - p.Energy,
			Entropy: p.Entropy, EntropyError: r.Entropy - p.Entropy,
		}
	}
	return exact
}
