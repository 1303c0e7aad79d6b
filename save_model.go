package merw

import (
	"strings"

	"github.com/merw-bench/merw/internal/coding/savedmodel"
	"github.com/merw-bench/merw/internal/scan"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// checkSavedModel refuses, before the work, a model that no scan could use.
func (j *job) checkSavedModel() error {
	if j.options.SaveModel == "" {
		return nil
	}
	if _, ok := j.model.(planar); !ok {
		return refusal.Errorf("the cubic bar has no line-by-line scan to save: drop --save-model, or use a two-dimensional model")
	}
	l := j.savedLattice()
	return l.CheckScan(j.context.Before, j.context.After)
}

func (j *job) saveModel(model scan.Model) error {
	solved := savedmodel.Solved{Energy: model.Energy, Entropy: model.Entropy, Magnetization: model.Magnetization}
	saved, err := savedmodel.New(j.savedLattice(), j.context.Before, j.context.After, model.Joint, solved)
	if err != nil {
		return err
	}
	return saved.Save(j.options.SaveModel)
}

func (j *job) savedLattice() savedmodel.Lattice {
	l := savedmodel.NewLattice(j.model.name(), j.Strip)
	j.model.(planar).describe(&l)
	return l
}

// planar is a model that a scan can draw.
type planar interface {
	// describe adds what the energies do not tell.
	describe(*savedmodel.Lattice)
}

func (m Ising) describe(l *savedmodel.Lattice) {
	l.Parameters = map[string]float64{"jh": m.Jh, "jv": m.Jv, "j2": m.J2, "mu": m.Mu}
}

func (m HardSquares) describe(l *savedmodel.Lattice) {
	l.Parameters = map[string]float64{"activity": m.Activity}
}

func (m Potts) describe(l *savedmodel.Lattice) { l.Parameters = map[string]float64{"j": m.J} }

// JSON would change invalid text, and the checksum with it.
func (m Custom) describe(l *savedmodel.Lattice) {
	l.Name = strings.ToValidUTF8(m.Name, "?")
	for _, name := range m.Symbols {
		l.SymbolNames = append(l.SymbolNames, strings.ToValidUTF8(name, "?"))
	}
}
