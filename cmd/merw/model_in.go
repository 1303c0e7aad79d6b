package main

import (
	"cmp"
	"maps"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
	"github.com/merw-bench/merw/internal/model"
)

// addModelIn adds the flag that names a saved model, for savedmodel.Load.
func addModelIn(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVar(path, "model-in", "", "scanning model: a `file` from merw solve --save-model")
}

func solvedWidth(l savedmodel.Lattice) int { return cmp.Or(l.Width, merw.Infinite) }

// solvedModel is the strip that a saved model came from.
func solvedModel(l savedmodel.Lattice) merw.Model {
	boundary := map[bool]merw.Boundary{true: merw.Cyclic, false: merw.Open}[l.Cyclic]
	if kind := model.FindKind(l.Kind); kind.New != nil {
		values := map[string]float64{"beta": l.Beta, "q": float64(l.Symbols())}
		maps.Copy(values, l.Parameters)
		return kind.New(solvedWidth(l), string(boundary), values).(merw.Model)
	}
	custom := merw.Custom{Width: solvedWidth(l), Name: l.Name, Symbols: l.SymbolNames, Values: l.Values, Site: l.Site, Beta: l.Beta, Boundary: boundary}
	for symbol := range l.Symbols() {
		custom.Horizontal, custom.Vertical = append(custom.Horizontal, l.Horizontal[symbol]), append(custom.Vertical, l.Vertical[symbol])
	}
	return custom
}
