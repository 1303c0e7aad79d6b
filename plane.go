package merw

import (
	"context"
	"math"
	"time"

	"github.com/merw-bench/merw/internal/observe"
	"github.com/merw-bench/merw/internal/solve"
	"github.com/merw-bench/merw/internal/solve/plane"
)

// Plane is the part of a [Result] that only the infinite plane has. Each error is an estimate that covers the
// true one, rounding included, or nil if there is none.
//
// In an ordered phase the Table, Entropy and Magnetization of the result are those of the symmetric mixture,
// which wide cylinders tend to. Its Thermo and Gap are those of one pure phase, and Gap has no LogLambda.
type Plane struct {
	// LogZ is per site.
	LogZ               float64  `json:"log_z"`
	LogZError          *float64 `json:"log_z_error"`
	EnergyError        *float64 `json:"energy_error"`
	EntropyError       *float64 `json:"entropy_error"`
	MagnetizationError *float64 `json:"magnetization_error"`
	// SpontaneousMagnetization is how far the magnetization of a pure phase lies from that of the mixture, on
	// one sublattice if the order alternates. It is 0 in a disordered phase, and nil if the model has no symmetry
	// to break, as in a field, or if Unresolved says so.
	SpontaneousMagnetization      *float64 `json:"spontaneous_magnetization"`
	SpontaneousMagnetizationError *float64 `json:"spontaneous_magnetization_error"`
	// TableError is relative. It holds for the probability of each symbol in each context, and for the
	// patterns and the vertical model of [Ask].
	TableError *float64 `json:"table_error"`
	// CorrelationError is that of each [Correlation], and CorrelationLengthError that of the [Gap], if those were asked for.
	CorrelationError       *float64 `json:"correlation_error,omitempty"`
	CorrelationLengthError *float64 `json:"correlation_length_error,omitempty"`

	// Basis is the number of functions of a site's angle, for [Angles] and [XY]. They have no TableError.
	Basis int `json:"basis,omitempty"`
	// Density is that of two neighbouring angles, if [Options] asked for it with n points. Entry [a][b] is at the angles
	// 2π(a+1)/n and 2π(b+1)/n, and uniform angles have 1. DensityError holds for each entry.
	DensityError *float64    `json:"density_error,omitempty"`
	Density      [][]float64 `json:"density,omitempty"`
}

type planeJob struct{ *plane.Job }

func newPlaneJob(m Model, r solve.Request, o Options) (job, error) {
	request := plane.Request{Request: r, Bond: o.Bond, Patience: time.Minute, Basis: o.Basis, DensityPoints: o.Density}
	if spins, is := m.(continuous); is {
		request.Angles = new(spins.angles())
	}
	if o.Progress != nil {
		request.Progress = func(steps, bond int, residual float64) { o.Progress(Progress{steps, residual, bond}) }
	}
	planned, err := plane.NewJob(request)
	return planeJob{planned}, err
}

func finite(value float64) *float64 {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return nil
	}
	return &value
}

func (j planeJob) run(ctx context.Context, started time.Time) (*Result, observe.Answers, error) {
	s, err := j.Run(ctx)
	if err != nil {
		return nil, observe.Answers{}, err
	}
	r, e := newResult(j.Plan(), &s.Solution, started), s.Errors
	r.Plane = &Plane{
		LogZ: s.LogZ, LogZError: finite(e.LogZ), EnergyError: finite(e.Energy), EntropyError: finite(e.Entropy),
		MagnetizationError: finite(e.Magnetization), SpontaneousMagnetization: finite(s.Spontaneous), TableError: finite(e.Table),
		CorrelationLengthError: finite(s.LengthError),
	}
	if r.Plane.SpontaneousMagnetization != nil {
		r.Plane.SpontaneousMagnetizationError = finite(e.Spontaneous)
	}
	if r.Plane.Basis, r.Plane.Density = s.Basis, s.Density; s.Basis > 0 {
		r.Plane.TableError = nil
	}
	if s.Density != nil {
		r.Plane.DensityError = finite(e.Density)
	}
	if s.Answers.Along != nil {
		r.Plane.CorrelationError = finite(e.Correlation)
	}
	r.Exact = compareExact(j.Strip, r)
	return r, s.Answers, nil
}
