package eigen

import (
	"cmp"
	"math"

	"github.com/merw-bench/merw/internal/backends"
)

// Tilted describes a matrix that differs from a more symmetric one only by a tiny weight on each row.
type Tilted struct {
	// Level is the symmetric matrix, on the same vectors, and LevelProbe has its symmetries.
	Level      backends.Matrix
	LevelProbe Probe
	// LogTilt is the logarithm of that weight for an entry. A step from or to the row takes half.
	LogTilt func(index int64) float64
	// Side takes the heaviest entry of the level eigenvector. It returns a function that is positive
	// on the entries of one phase, and negative on those of the other.
	Side func(heaviest int64) func(index int64) float64
}

// MixPhases resolves a tie between two phases that the tilt sets apart. Their proportion hangs on two
// tiny numbers, which it finds without subtracting anything near λ: how much the tilt raises each
// phase, and how fast one leaks into the other. It returns ErrTie if the tie is of another kind.
func (it *Iteration) MixPhases(t Tilted, probe Probe) error {
	if err := it.grow(WorkVectors + 2); err != nil {
		return err
	}
	if err := it.solveLevel(t); err != nil {
		return err
	}
	phases := [2]backends.Vector(it.Vectors[WorkVectors:])
	levelRatio := it.split(t, phases)
	if !(levelRatio > 0.01 && levelRatio < 100) {
		return ErrTie
	}
	// No third phase may be near, and the faster modes decay at the pace that the survey finds.
	for _, phase := range phases {
		if err := it.relax(phase, 8); err != nil {
			return err
		}
		it.normalize(phase)
	}
	found, second, err := it.survey(probe, phases[:]...)
	if err != nil {
		return err
	}
	if found > 1-it.SmallestGap() {
		return ErrTie
	}

	target := it.distanceFor(math.Log(it.Limits().Negligible))
	for rounds := 4; ; rounds = min(2*rounds, 256) {
		trusted, err := it.mix(t, phases, levelRatio)
		if err != nil {
			return err
		}
		largest, err := it.defect(it.Vectors[solution], target*(1-second))
		if err != nil {
			return err
		}
		if !trusted && (largest == 0 || rounds == 256) {
			return ErrTie
		}
		if largest == 0 {
			it.second, it.distance, it.Residual, it.Estimated = second, target, 2*it.Rounding, false
			return nil
		}
		for _, phase := range phases {
			if err := it.relax(phase, rounds); err != nil {
				return err
			}
		}
	}
}

// solveLevel leaves the eigenvector of the level matrix in the first vector.
func (it *Iteration) solveLevel(t Tilted) error {
	tilted, eigenvalue := it.Matrix, it.Eigenvalue
	it.Matrix = t.Level
	defer func() { it.Matrix, it.Eigenvalue = tilted, eigenvalue }()
	t.Level.Start(it.Vectors[solution])
	if err := it.converge(Lanczos); err != nil {
		return err
	}
	if err := it.Isolate(t.LevelProbe); err != nil {
		return err
	}
	return it.Settle(math.Log(it.Limits().Negligible))
}

// split cuts the first vector into the phases, and returns the norm of the second over the first.
func (it *Iteration) split(t Tilted, phases [2]backends.Vector) float64 {
	m, x := it.Matrix, it.Vectors[solution]
	heaviest, weight := int64(0), 0.0
	it.visit(nil, func(offset int64, pieces [][]float64) {
		for i, entry := range pieces[0] {
			if entry > weight {
				heaviest, weight = offset+int64(i), entry
			}
		}
	}, x)
	side := t.Side(heaviest)
	for i, phase := range phases {
		m.Combine(phase, backends.Sum{{Scale: 1, Vector: x}})
		it.mapEntries(phase, func(index int64, entry float64) float64 {
			return max(0, entry) * float64(1+(1-2*i)*cmp.Compare(side(index), 0)) / 2
		})
	}
	return math.Sqrt(m.Dot(phases[1], phases[1]) / m.Dot(phases[0], phases[0]))
}

// mix sets the first vector to the dominant combination of the phases, from their 2 × 2 matrix. It
// reports whether rounding leaves the proportion accurate.
func (it *Iteration) mix(t Tilted, phases [2]backends.Vector, levelRatio float64) (trusted bool, err error) {
	m, limits, product := it.Matrix, it.Limits(), it.Vectors[image]
	var raised [2]float64
	for side, phase := range phases {
		it.normalize(phase)
		it.visit(nil, func(offset int64, pieces [][]float64) {
			for i, entry := range pieces[0] {
				raised[side] += entry * entry * t.LogTilt(offset+int64(i))
			}
		}, phase)
	}
	favoured := 0
	if raised[1] > raised[0] {
		favoured, levelRatio = 1, 1/levelRatio
	}
	strong, weak := phases[favoured], phases[1-favoured]
	if err := it.apply(product, strong, 1); err != nil {
		return false, err
	}
	overlap := m.Dot(strong, weak)
	leak := max(0, m.Dot(product, weak)/m.Dot(product, strong)-overlap)

	// Without the tilt the phases mix in the level ratio, which fixes the diagonal.
	lead := (math.Abs(raised[0]-raised[1]) - leak*(levelRatio-1/levelRatio)) / 2
	angle := math.Atan2(leak, lead) / 2
	it.phaseGap = 2 * math.Hypot(lead, leak)
	m.Combine(it.Vectors[solution], backends.Sum{{Scale: math.Cos(angle), Vector: strong}, {Scale: math.Sin(angle), Vector: weak}})

	doubt := it.Rounding*overlap + overlap*overlap + 64*limits.Tiny/min(1, it.Eigenvalue)
	return doubt <= limits.Accuracy*max(leak, it.phaseGap*math.Sqrt(limits.Negligible)), nil
}
