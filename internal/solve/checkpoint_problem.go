package solve

import (
	"crypto/sha256"
	"fmt"
	"strconv"
	"strings"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
)

// problem is what must agree for a checkpoint to resume.
type problem struct {
	Model string `json:"model"`
	Width int    `json:"width"`
	// Jh, Jv and Mu are those of the Ising strip. Any other has a digest of its energies instead.
	Jh          float64         `json:"jh"`
	Jv          float64         `json:"jv"`
	Mu          float64         `json:"mu"`
	Energies    string          `json:"energies,omitempty"`
	Beta        float64         `json:"beta"`
	Cyclic      bool            `json:"cyclic"`
	Precision   eigen.Precision `json:"precision"`
	FlipReduced bool            `json:"folded"`
	Layout      string          `json:"layout,omitempty"`
	// Sublattices come with format version 2.
	Sublattices *sublattices `json:"sublattices,omitempty"`
}

// sublattices is all that decides the entries of such a layout.
type sublattices struct {
	First      []int               `json:"first"`
	Generators []backends.Symmetry `json:"generators"`
	Tile       int                 `json:"tile"`
}

func describeSublattices(layout backends.Layout) *sublattices {
	if layout.Sublattices == nil {
		return nil
	}
	return &sublattices{layout.Sublattices.Sites(0), layout.Sublattices.Generators, layout.Tile}
}

// problem identifies the strip and the way its vectors are stored.
func (j *Job) problem() problem {
	s := j.Strip
	p := problem{
		Model: s.Kind, Width: s.Width, Beta: s.Beta, Cyclic: s.Cyclic,
		Precision: j.Config.Precision, FlipReduced: j.served.Layout.FlipReduced, Sublattices: describeSublattices(j.served.Layout),
	}
	var sites []int
	for _, group := range j.served.Layout.Groups {
		sites = append(sites, group.Sites)
		p.Layout = fmt.Sprint("groups ", sites)
	}
	if s.Ising != nil {
		p.Jh, p.Jv, p.Mu = s.Ising.Jh, s.Ising.Jv, s.Ising.Mu
		return p
	}
	// The way that Go prints these lists is part of the format.
	digest := sha256.New()
	fmt.Fprint(digest, s.Site, s.Vertical)
	for _, bond := range s.Bonds {
		fmt.Fprint(digest, bond.Energy, bond.Pairs)
	}
	if s.Linked() {
		fmt.Fprint(digest, s.Diagonal, s.Antidiagonal, s.Shapes)
	}
	p.Energies = fmt.Sprintf("%x", digest.Sum(nil)[:8])
	return p
}

// version is the first format that holds the problem, so that older releases read all that they can.
func (p problem) version() uint32 {
	if p.Sublattices != nil {
		return 2
	}
	return 1
}

// checkpointUnit is the logarithm of the unit in which a checkpoint states eigenvalues, and so the one in
// which the iteration works.
func (j *Job) checkpointUnit(transfer model.Transfer) float64 {
	if j.inLargestEntry(j.problem()) {
		return j.Strip.LogLargestEntry()
	}
	return transfer.LogScale
}

// inLargestEntry reports whether the unit is the largest entry of the matrix, and not the scale of its factors.
func (j *Job) inLargestEntry(p problem) bool {
	return !j.Strip.Linked() && (p.Layout != "" || j.Strip.Symbols() > 2 || p.Sublattices != nil && j.Strip.Constrained())
}

// layout is the rows that the checkpoint stores. Its groups need not be those of the job.
func (p problem) layout(basis backends.Basis) (_ backends.Layout, valid bool) {
	layout, sites := basis.EveryRow(), 0
	if s := p.Sublattices; s != nil {
		var err error
		layout.Tile = s.Tile
		layout.Sublattices, err = backends.NewSublattices(s.First, s.Generators)
		return layout, err == nil && 2*len(s.First) == p.Width && len(s.Generators[0].Symbols) == basis.Symbols && s.Tile > 0 && s.Tile <= 1024
	}
	layout.FlipReduced = p.FlipReduced
	for field := range strings.FieldsSeq(strings.Trim(strings.TrimPrefix(p.Layout, "groups "), "[]")) {
		count, _ := strconv.Atoi(field)
		if count < 1 || count > p.Width-sites { // before its words are listed, which may be a million
			return layout, false
		}
		layout.Groups, sites = append(layout.Groups, backends.Group{Sites: count, Words: basis.Words(count, 1<<20)}), sites+count
	}
	return layout, p.Layout == "" || sites == p.Width && layout.Length() > 0
}

// difference describes the first field in which a saved problem differs from that of the job. Sublattices
// convert from and to any layout.
func (j *Job) difference(p problem) string {
	asked := j.problem()
	if p.Sublattices != nil || asked.Sublattices != nil {
		p.FlipReduced = asked.FlipReduced
	}
	for _, field := range []struct {
		name         string
		saved, asked any
	}{
		{"model", p.Model, asked.Model}, {"width", p.Width, asked.Width}, {"cyclic", p.Cyclic, asked.Cyclic},
		{"energies with digest", p.Energies, asked.Energies},
		{"jh", p.Jh, asked.Jh}, {"jv", p.Jv, asked.Jv}, {"mu", p.Mu, asked.Mu}, {"beta", p.Beta, asked.Beta},
		{"precision", p.Precision, asked.Precision}, {"flip symmetry", p.FlipReduced, asked.FlipReduced},
	} {
		if field.saved != field.asked {
			return fmt.Sprintf("%s %v, not %v", field.name, field.saved, field.asked)
		}
	}
	return ""
}
