package main

import (
	"cmp"
	"fmt"
	"maps"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// addModelIn adds the flag that names a saved model, for savedmodel.Load.
func addModelIn(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVar(path, "model-in", "", "scanning model: a `file` from --save-model of merw solve or prob")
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
	table := func(energies []savedmodel.Energies) (rows [][]float64) {
		for _, row := range energies {
			rows = append(rows, row)
		}
		return rows
	}
	custom.Horizontal, custom.Vertical, custom.Forbidden = table(l.Horizontal), table(l.Vertical), l.Patterns()
	custom.Diagonal, custom.Antidiagonal = table(l.Diagonal), table(l.Antidiagonal)
	return custom
}

// watchSavedModel looks at a file before a model is saved there. Afterwards, tell says where the old one went.
func watchSavedModel(cmd *cobra.Command, path string) (tell func()) {
	old := savedmodel.Claimed(path)
	return func() {
		if old != "" && savedmodel.Claimed(path) != old {
			warner(cmd)(fmt.Sprintf("%s held a different model, which is kept as %s: what was coded with it can be read with no other", path, savedmodel.KeptName(path, old)))
		}
	}
}

// addValuesFlag adds the flag by which arrays and texts hold the values of the symbols.
func addValuesFlag(cmd *cobra.Command, byValue *bool, verb string) {
	cmd.Flags().BoolVar(byValue, "values", false, verb+" spins by their values, such as -1 and 1, and not as symbol numbers from 0")
}

// spinValues is what an array or a text holds in the place of the symbols: nothing, unless it is by value.
func spinValues(m *savedmodel.Model, byValue bool) ([]float64, error) {
	if !byValue {
		return nil, nil
	}
	if m.Numbers() == nil {
		return nil, refusal.Errorf("the values %v of the model do not tell its symbols apart: drop --values", m.Values)
	}
	return m.Numbers(), nil
}
