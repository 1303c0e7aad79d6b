package vectorfile

import (
	"crypto/sha256"
	"fmt"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/transfer"
)

// Problem is what must agree for a checkpoint to resume.
type Problem struct {
	Model string `json:"model"`
	Width int    `json:"width"`
	// Jh, Jv and Mu are those of the Ising strip. Any other has a digest of its energies instead.
	Jh        float64            `json:"jh"`
	Jv        float64            `json:"jv"`
	Mu        float64            `json:"mu"`
	Energies  string             `json:"energies,omitempty"`
	Beta      float64            `json:"beta"`
	Cyclic    bool               `json:"cyclic"`
	Precision backends.Precision `json:"precision"`
	Folded    bool               `json:"folded"`
	Layout    string             `json:"layout,omitempty"`
}

// NewProblem identifies a strip and the way its vectors are stored.
func NewProblem(model string, scheme *transfer.Scheme) Problem {
	s := scheme.Strip
	p := Problem{
		Model: model, Width: s.Width, Beta: s.Beta, Cyclic: s.Cyclic,
		Precision: scheme.Config.Precision, Folded: scheme.Config.Folded, Layout: scheme.Layout(),
	}
	if s.Ising != nil {
		p.Jh, p.Jv, p.Mu = s.Ising.Jh, s.Ising.Jv, s.Ising.Mu
		return p
	}
	digest := sha256.New()
	fmt.Fprint(digest, s.Site, s.Vertical)
	for _, bond := range s.Bonds {
		fmt.Fprint(digest, bond.Energy, bond.Pairs)
	}
	p.Energies = fmt.Sprintf("%x", digest.Sum(nil)[:8])
	return p
}

// difference describes the first field in which the problems differ.
func (p Problem) difference(asked Problem) string {
	for _, field := range []struct {
		name         string
		saved, asked any
	}{
		{"model", p.Model, asked.Model}, {"width", p.Width, asked.Width}, {"cyclic", p.Cyclic, asked.Cyclic},
		{"energies with digest", p.Energies, asked.Energies},
		{"jh", p.Jh, asked.Jh}, {"jv", p.Jv, asked.Jv}, {"mu", p.Mu, asked.Mu}, {"beta", p.Beta, asked.Beta},
		{"precision", p.Precision, asked.Precision}, {"flip symmetry", p.Folded, asked.Folded},
		{"storage, which follows the backend and context, in", p.Layout, asked.Layout},
	} {
		if field.saved != field.asked {
			return fmt.Sprintf("%s %v, not %v", field.name, field.saved, field.asked)
		}
	}
	return ""
}
