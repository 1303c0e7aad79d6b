package eigen

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/merw-bench/merw/internal/backends"
)

// NextVectors is how many vectors Next needs.
const NextVectors = 4

// Next returns the eigenvalue that comes second in size, over the first. The iteration has converged,
// and its vectors span every symmetry sector. It runs the Lanczos recurrence once, from a random
// vector, taking the dominant eigenvector out of each product.
func (it *Iteration) Next(proceed func() error) (ratio float64, err error) {
	const maxSteps = 512
	m, psi := it.Matrix, it.Vectors[solution]
	square := m.Dot(psi, psi)
	deflate := func(x backends.Vector) {
		m.Combine(x, backends.Sum{{Scale: 1, Vector: x}, {Scale: -m.Dot(psi, x) / square, Vector: psi}})
	}
	randomize(m, it.Vectors[current])
	deflate(it.Vectors[current])

	l := lanczos{Iteration: it}
	defer func() { it.Cycle = nil }()
	norm, quotient := l.multiply(backends.Step{Src: it.Vectors[current], Sum: backends.Sum{{Scale: 1, Vector: it.Vectors[current]}}})
	c := &Cycle{Alpha: []float64{quotient}, Norm: []float64{norm}}
	it.Cycle = c
	noise := 16 * Epsilon(it.Precision) * it.Eigenvalue
	for size := 1; size < maxSteps; size++ {
		deflate(it.Vectors[image])
		norm, quotient = l.multiply(backends.Step{Src: it.Vectors[previous], Sum: l.recurrence()})
		l.moveOn()
		c.Alpha, c.Norm = append(c.Alpha, quotient), append(c.Norm, norm)
		if err := cmp.Or(m.Err(), proceed()); err != nil {
			return 0, err
		}
		if !worthSolving(size) && norm > noise {
			continue
		}
		values, vectors := solveTridiagonal(c.Alpha[:size], c.Norm[1:size])
		// Either end of the spectrum may be the larger, so neither may be able to overtake.
		ends, doubt := [2]float64{values[0], values[size-1]}, [2]float64{}
		larger := 1
		if -ends[0] > ends[1]+noise {
			larger = 0
		}
		target := max(100*it.Tolerance*math.Abs(ends[larger]), noise)
		for end, column := range [2]int{0, size - 1} {
			doubt[end] = norm * math.Abs(vectors[(size-1)*size+column])
		}
		if other := 1 - larger; doubt[larger] <= target && (doubt[other] <= target || math.Abs(ends[other])+doubt[other] < math.Abs(ends[larger])) {
			return ends[larger] / it.Eigenvalue, nil
		}
	}
	return 0, fmt.Errorf("%w: the next eigenvalue has not settled after %d products; raise --tol", ErrNoConvergence, maxSteps)
}

func randomize(m backends.Matrix, x backends.Vector) {
	random, piece := rand.New(rand.NewPCG(1, 1)), make([]float64, 1<<16)
	for offset := int64(0); offset < m.Length(); offset += int64(len(piece)) {
		piece = piece[:min(int64(len(piece)), m.Length()-offset)]
		for i := range piece {
			piece[i] = random.Float64() - 0.5
		}
		m.Write(x, offset, piece)
	}
}
