package solve

import (
	"errors"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// The reductions, as flags and records name them.
const (
	None       = "none"
	Flip       = "flip"
	Sublattice = "sublattice"
)

// Reduction names the symmetries by which a layout stores fewer rows.
func Reduction(layout backends.Layout) string {
	switch {
	case layout.Sublattices != nil:
		return Sublattice
	case layout.FlipReduced:
		return Flip
	}
	return None
}

// staysSymmetric reports whether every vector of the job is unchanged by the flip.
func (j *Job) staysSymmetric() bool {
	return j.basis.FlipSymmetric && !j.Gap && !j.Thermo && j.Levels < 2 && j.Inquiry == nil
}

// savesEveryShift reports whether a saved vector would need more of the flip than a mirror image.
func (j *Job) savesEveryShift() bool { return j.SaveVector != "" && j.basis.Symbols > 2 }

// request is what the backend is asked for.
func (j *Job) request(vectors int) backends.Request {
	r := backends.Request{Basis: j.basis, Config: j.Config, Vectors: vectors, Window: j.Context.Window(j.Strip)}
	r.FlipSymmetric, r.Sublattices = j.staysSymmetric() && j.Reduction != None && !j.savesEveryShift(), j.sublattices
	if j.Strip.Stacked() { // a vector holds two rows, and so their pair table
		r.Window = backends.Window{}
	}
	return r
}

// serve asks the backend for its layout.
func (j *Job) serve() (err error) {
	j.served, err = backends.PlanFor(j.Backend, j.request(1))
	return err
}

// storages lists the job in each storage that it may take, fastest first.
func (j *Job) storages() ([]*Job, error) {
	const shortest = 1 << 14 // a vector that takes less time than the search for its symmetries
	whole := *j
	errWhole := whole.serve()
	switch {
	case j.Reduction == Flip && errWhole == nil && !whole.served.Layout.FlipReduced:
		return nil, refusal.Errorf("the flip cannot shorten these vectors: %s; drop --reduction", j.whyNoFlip())
	case j.Reduction == Sublattice:
		reduced, err := j.reduced()
		if err != nil && !errors.Is(err, refusal.Err) {
			err = refusal.Errorf("sublattices cannot reduce these vectors: %w; drop --reduction", err)
		}
		return []*Job{reduced}, err
	case j.Reduction == "" && errWhole == nil && whole.length() >= shortest:
		if reduced, err := j.reduced(); err == nil && reduced.paysOver(whole) {
			return []*Job{reduced, &whole}, nil
		}
	}
	return []*Job{&whole}, errWhole
}

func (j *Job) whyNoFlip() string {
	switch {
	case j.Strip.Stacked():
		return "it takes shapes of at most two rows"
	case !j.basis.FlipSymmetric:
		return "it takes two states and no field, or diagonal bonds and a model that a shift of its symbols leaves alone"
	case j.savesEveryShift():
		return "--save-vector needs whole vectors of more than two states"
	case !j.staysSymmetric():
		return "patterns, --thermo, --gap and --levels need both of its sectors"
	}
	return "backend " + j.Backend.Traits().Name + " keeps every row of this model and context"
}

// reduced is the job on sublattices, with the symmetries that all its vectors have.
func (j *Job) reduced() (_ *Job, err error) {
	mostFrustration := 100.0
	if j.Config.Precision == eigen.Float32 {
		mostFrustration = 20
	}
	inSector, known := j.Strip.SecondSector()
	switch {
	case j.Inquiry != nil:
		return nil, errors.New("patterns and correlations need whole vectors")
	case j.Levels > 1:
		return nil, errors.New("levels may have any momentum")
	case j.Gap && !known:
		return nil, errors.New("the second eigenvalue of this model may have any momentum")
	case j.Strip.LogFrustration() > mostFrustration:
		return nil, errors.New("the bonds within a sublattice repel too strongly")
	}
	reduced, values := *j, j.Strip.Values
	reduced.sublattices, err = j.Strip.Sublattices(func(a, b int) bool { return (!j.Gap || inSector(a, b)) && (!j.Thermo || values[a] == values[b]) })
	if err == nil {
		err = reduced.serve()
	}
	if err == nil && reduced.served.Layout.Sublattices == nil {
		err = errors.New("backend " + j.Backend.Traits().Name + " does not store them")
	}
	return &reduced, err
}

// paysOver allows for the permutations of a product, and for a pair table that goes over every row,
// forbidden or not. It plans for one thread, since no result may depend on their number.
func (j Job) paysOver(whole Job) bool {
	if j.Config.Threads, whole.Config.Threads = 1, 1; j.serve() != nil || whole.serve() != nil {
		return false
	}
	cost := 1.5 * (float64(j.length()) + float64(j.served.PairBytes/j.Config.Precision.Bytes())/64)
	if j.Strip.Forbids() {
		cost *= 4
	}
	return cost <= float64(whole.length()) && j.served.HostBytes <= eigen.WorkVectors*whole.served.HostBytes+4<<20
}
