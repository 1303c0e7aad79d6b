package differential_test

// tolerance is what a precision promises.
type tolerance struct {
	logLambda float64 // times max(1, |ln λ|, β·sites·largest energy)
	mean      float64 // times the natural scale: of means, entropies and first derivatives
	fineMean  float64 // a mean that misses this is tallied, and not wrong
	relative  float64 // of probabilities, the gap, second derivatives and connected correlations
	curvature float64 // a second derivative may also miss by this times its natural scale squared
	rounding  float64 // a connected correlation may also miss by this, about the residual, times the variance
	floor     float64 // a context below this probability is NaN
	// Up to this probability it may be NaN if the matrix is not symmetric.
	oneWayFloor float64
	// A nil is the documented answer where ln(λ/|λ1|) is below degenerate, or |λ1|/λ below vanishing.
	degenerate, vanishing float64
	// Rounding over a gap below tight exceeds the tolerances, so such strips are drawn only rarely.
	tight float64
}

var tolerances = map[string]tolerance{
	"f64": {
		logLambda: 1e-12, mean: 1e-7, fineMean: 1e-9, relative: 1e-6, curvature: 1e-8, rounding: 1e-12,
		floor: 1e-250, oneWayFloor: 1e-250, degenerate: 1e-8, vanishing: 1e-9, tight: 1e-9,
	},
	"f32": {
		logLambda: 1e-5, mean: 1e-3, fineMean: 1e-3, relative: 1e-2, rounding: 256 * 0x1p-23,
		floor: 1e-50, oneWayFloor: 1e-25, degenerate: 1e-3, vanishing: 1e-4, tight: 1e-4,
	},
}

// floorSlack is the factor around the floor within which an entry may be NaN or not.
const floorSlack = 2

// mostDeclined is the share of the cases that may be declined, wholly or in a value, in a soak.
const (
	mostDeclined = 0.01
	soakCases    = 10000
)
