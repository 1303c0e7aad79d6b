package model

import (
	"cmp"
	"slices"
)

// Kind is a model as the command line and saved files name it. Package merw registers each one, from
// the file that describes it.
type Kind struct {
	Name string
	// Parameters are its flags. In a table of ranges the first changes slowest, and critical seeks it.
	Parameters []Parameter
	// New returns a merw.Model, from numbers by the names of the parameters.
	New func(width int, boundary string, values map[string]float64) any
	// Critical is β times the coupling at the transition, or says that this is not known.
	Critical func(values map[string]float64) (float64, error)
}

// Parameter is a number that some kinds of model take.
type Parameter struct {
	Name, Usage string
	Default     float64
	// Like names a parameter, or the width, whose value is the default instead. That one is then no setting of its own.
	Like string
	// Unit is set for a whole number, which takes no range.
	Unit string
	// Words are set for a choice, which takes no range. Its value is the index of the word.
	Words []string
	// Coupling takes the word critical, which is then the default. Optional is shown only if it is given.
	Coupling, Optional bool
}

// The parameters that several kinds share.
var (
	J    = Parameter{Name: "j", Usage: "coupling: 0.44, critical, 0.1:1:0.05 or a list (default critical)", Coupling: true}
	Mu   = Parameter{Name: "mu", Usage: "field (default 0)"}
	Beta = Parameter{Name: "beta", Usage: "inverse temperature (default 1)", Default: 1}
)

// Kinds lists the default model first, and the others by name.
var Kinds []Kind

// Register adds a kind.
func Register(kind Kind) {
	Kinds = append(Kinds, kind)
	key := func(k Kind) string { return cmp.Or(map[string]string{"ising": " "}[k.Name], k.Name) }
	slices.SortFunc(Kinds, func(a, b Kind) int { return cmp.Compare(key(a), key(b)) })
}

// FindKind returns the zero Kind for an unknown name.
func FindKind(name string) Kind {
	if i := slices.IndexFunc(Kinds, func(k Kind) bool { return k.Name == name }); i >= 0 {
		return Kinds[i]
	}
	return Kind{}
}

// Describe checks a merw.Model and returns its strip. Package merw sets it, and so need not export that.
var Describe func(model any) (Strip, error)
