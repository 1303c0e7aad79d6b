package main

import (
	"github.com/spf13/cobra"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
)

// addModelIn adds the flag that names a saved model, for savedmodel.Load.
func addModelIn(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVar(path, "model-in", "", "scanning model: a `file` from merw solve --save-model")
}

// solvedModel is the strip that a saved model came from.
func solvedModel(l savedmodel.Lattice) merw.Model {
	p, boundary := l.Parameters, merw.Open
	if l.Cyclic {
		boundary = merw.Cyclic
	}
	switch l.Kind {
	case "ising":
		return merw.Ising{Width: l.Width, Jh: p["jh"], Jv: p["jv"], J2: p["j2"], Mu: p["mu"], Beta: l.Beta, Boundary: boundary}
	case "hard-squares":
		return merw.HardSquares{Width: l.Width, Activity: p["activity"], Boundary: boundary}
	case "potts":
		return merw.Potts{Width: l.Width, Q: l.Symbols(), J: p["j"], Beta: l.Beta, Boundary: boundary}
	}
	custom := merw.Custom{Width: l.Width, Name: l.Name, Symbols: l.SymbolNames, Values: l.Values, Site: l.Site, Beta: l.Beta, Boundary: boundary}
	for symbol := range l.Symbols() {
		custom.Horizontal, custom.Vertical = append(custom.Horizontal, l.Horizontal[symbol]), append(custom.Vertical, l.Vertical[symbol])
	}
	return custom
}
