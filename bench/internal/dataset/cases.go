package dataset

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/merw-bench/merw/backends"
	_ "github.com/merw-bench/merw/backends/all" // records are ordered and named by the traits of their backends
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/solve"
)

// Traits are those of the registered backend of that name, or zero if there is none.
func Traits(name string) backends.Traits {
	for _, backend := range backends.All() {
		if traits := backend.Traits(); traits.Name == name {
			return traits
		}
	}
	return backends.Traits{}
}

// IsPeer tells other software from merw.
func IsPeer(c record.Case) bool { return inPeerSuite(c) && Traits(c.Backend).Name == "" }

func inPeerSuite(c record.Case) bool {
	return c.Suite == record.PeerMatvec || c.Suite == record.PeerSolve || c.Suite == record.PeerPlane
}

// Series names a backend with its variant, as in simd/avx2, unless it is one of the baselines.
// Several ranks follow, as in mpi/avx2×4, and so does the kind of a device that is no GPU.
func Series(c record.Case) string {
	if ranks := c.Ranks; ranks > 1 {
		c.Ranks = 0
		return fmt.Sprint(Series(c), "×", ranks)
	}
	if c.OnDevice() && c.DeviceKind != record.GPU {
		return fmt.Sprintf("%s/%s (%s)", c.Backend, c.Variant, c.DeviceKind)
	}
	if traits := Traits(c.Backend); c.Variant == "" || traits.Reference || traits.StoresMatrix {
		return c.Backend
	}
	return c.Backend + "/" + c.Variant
}

// Problem is a case without the choices that belong to whoever solves it. Times for one problem
// can be set side by side.
func Problem(c record.Case) record.Case {
	c.Backend, c.Variant, c.DeviceKind, c.Ranks = "", "", "", 0
	if inPeerSuite(c) {
		c.Precision, c.Solver = "", ""
	}
	return c
}

// releasedReduction is that of a job whose record is older than the key. Only the flip was known then.
func releasedReduction(c record.Case) string {
	switch {
	case c.OnPlane() || !slices.Contains([]string{record.Solve, record.Memory, record.Accuracy, record.Widest, record.PeerSolve}, c.Suite):
		return ""
	case IsPeer(c), c.Model == record.Ising && c.Mu == 0 && (c.Width+1)/2+max(1, c.After) < c.Width && !Traits(c.Backend).StoresMatrix:
		return solve.Flip
	}
	return solve.None
}

// CompareCases orders cases as tables show them.
func CompareCases(a, b record.Case) int {
	if a.Suite != b.Suite {
		return compareListed(record.Suites, a.Suite, b.Suite)
	}
	if a.Model != b.Model {
		return compareListed([]string{record.Ising}, a.Model, b.Model)
	}
	if c := cmp.Or(cmp.Compare(a.Mu, b.Mu), cmp.Compare(a.J, b.J), cmp.Compare(b.EnergyTolerance, a.EnergyTolerance),
		cmp.Compare(a.SortedWidth(), b.SortedWidth()), cmp.Compare(a.Bond, b.Bond)); c != 0 {
		return c
	}
	return cmp.Or(CompareSeries(a, b), cmp.Compare(b.Precision, a.Precision), cmp.Compare(a.Solver, b.Solver),
		cmp.Compare(b.Reduction, a.Reduction), cmp.Compare(a.Threads, b.Threads),
		cmp.Compare(a.Before, b.Before), cmp.Compare(a.After, b.After), cmp.Compare(a.MaxMemoryBytes, b.MaxMemoryBytes))
}

// CompareSeries orders by backend, and puts avx512 before avx2.
func CompareSeries(a, b record.Case) int {
	return cmp.Or(compareBackends(a.Backend, b.Backend), cmp.Compare(b.Variant, a.Variant), cmp.Compare(a.DeviceKind, b.DeviceKind), cmp.Compare(a.Ranks, b.Ranks))
}

// compareBackends puts clusters first, then the baselines after the other registered backends, and
// names that are not registered last.
func compareBackends(a, b string) int {
	if a == b {
		return 0
	}
	class := func(t backends.Traits) int {
		return slices.Index([]bool{t.Name == "", t.StoresMatrix, t.Reference, t.UsesBLAS, t.Join == nil, true}, true)
	}
	return cmp.Or(cmp.Compare(class(Traits(b)), class(Traits(a))), compareListed(backends.Names(nil), a, b))
}

// compareListed puts the names of the list first, in its order, and the others after by alphabet.
func compareListed(list []string, a, b string) int {
	if a == b {
		return 0
	}
	rank := func(name string) int {
		if i := slices.Index(list, name); i >= 0 {
			return i
		}
		return len(list)
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a, b))
}
