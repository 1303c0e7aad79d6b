// Package circuit sums and samples ensembles of paths whose transfer matrix differs from layer to
// layer, between fixed amplitudes on the left and the right:
//
//	Pr(γ) = left[γ0] · M1[γ0,γ1] ⋯ Mn[γn-1,γn] · right[γn] / Z
//
// A site is a number of the user's choice. While it exists it occupies a wire, which is one bit of
// the index of a vector. A wire without a site is 0.
package circuit

// Limits on a circuit.
const (
	MaxWidth   = 40      // sites at once
	MaxGates   = 100_000 // and so layers, but for the first
	MaxWeights = 1 << 22 // non-zero entries of all matrices together
	// MaxTableSites bounds the sites of one amplitude, and of one side of a matrix.
	MaxTableSites = 16
	// MaxObservedSites bounds the sites of one joint distribution.
	MaxObservedSites = 12
)

// Circuit is made by a Builder, and never changes.
type Circuit struct {
	// Layers[0] meets the left amplitude, and Layers[k] follows gate k.
	Layers       []Layer
	Observations []Observation
	// Width is the most sites that exist at once, first on WidestLine.
	Width, WidestLine int

	// The amplitudes are steps too, which lead from and to the row of zeros.
	left, right []*step
	logScale    float64 // what the steps lack, all together
	logNorm     float64 // of the left amplitude times that of the right
	weights     int     // stored by matrices
	siteGates   int     // stored by mixing and Ising layers
}

// Layer is a row of sites.
type Layer struct {
	Origin
	Sites []int // ascending
	wires []int // by position in Sites
	steps []*step
}

// Origin is the statement of a file that something comes from.
type Origin struct {
	Line int
	Name string
}

// Observation asks for the joint distribution of some sites.
type Observation struct {
	Layer int
	Sites []int
	wires []int // lowest bit first
}
