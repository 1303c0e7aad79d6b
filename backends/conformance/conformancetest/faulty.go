package conformancetest

import (
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model"
)

// Faulty is a backend with one entry of every product doubled, to show that checks can fail.
type Faulty struct{ backends.Backend }

// Open implements backends.Backend.
func (f Faulty) Open(config backends.Config) (backends.Space, error) {
	space, err := f.Backend.Open(config)
	return faultySpace{space}, err
}

type faultySpace struct{ backends.Space }

func (s faultySpace) Apply(dst, src backends.Vector, layer lattice.Layer) {
	s.Space.Apply(dst, src, layer)
	var entry [1]float64
	s.Read(dst, 0, entry[:])
	s.Write(dst, 0, []float64{2 * entry[0]})
}
