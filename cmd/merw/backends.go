package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/sys/console"
	"github.com/merw-bench/merw/internal/sys/machine"
)

const oneRank = "1 rank: start merw with mpirun -np 2, 4, 8, ... for more"

type backendStatus struct {
	Name        string `json:"name"`
	Available   bool   `json:"available"`
	Default     bool   `json:"default"`
	Variant     string `json:"variant,omitempty"`
	Library     string `json:"library,omitempty"`
	DeviceKind  string `json:"device_kind,omitempty"`
	Float32Only bool   `json:"f32_only,omitempty"`
	Ranks       int    `json:"ranks,omitempty"`
	Reason      string `json:"reason,omitempty"` // why it is not available, and how to get it
}

type machineStatus struct {
	machine.Description
	ISAs      []string        `json:"isas"`
	FreeBytes int64           `json:"free_bytes"`
	Backends  []backendStatus `json:"backends"`
}

func newBackendsCommand() *cobra.Command {
	var asJSON bool
	var config backends.Config
	cmd := &cobra.Command{
		Use:     "backends",
		Short:   "List the backends, and how to get those that are missing",
		Example: "  merw backends",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			status := machineStatus{Description: machine.Describe(), ISAs: supportedISAs(), FreeBytes: machine.FreeMemory()}
			auto, err := backends.Find("auto")
			if err != nil {
				return err
			}
			for _, backend := range backends.All() {
				plan, err := backend.Plan(backends.Request{Config: config})
				name := backend.Traits().Name
				s := backendStatus{name, err == nil, name == auto.Traits().Name, plan.Variant, plan.Library, plan.DeviceKind, plan.Float32Only, plan.Ranks, ""}
				if err != nil {
					s.Reason = err.Error()
				}
				status.Backends = append(status.Backends, s)
			}
			if asJSON {
				return json.NewEncoder(cmd.OutOrStdout()).Encode(status)
			}
			return status.write(cmd.OutOrStdout())
		},
	}
	addDevice(cmd, &config.Device)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

// supportedISAs lists the instruction sets that some backend can be made to use on this machine.
func supportedISAs() []string {
	isas := []string{}
	for _, backend := range backends.All() {
		for _, isa := range backend.Traits().ISAs {
			if !slices.Contains(isas, isa) {
				isas = append(isas, isa)
			}
		}
	}
	return isas
}

func (m machineStatus) write(w io.Writer) error {
	fmt.Fprintf(w, "CPU     %s, %s\nISAs    %s\ncaches  L1 %s, L2 %s, L3 %s\nmemory  %s, %s free\n\n",
		m.CPU, plural(m.Threads, "thread"), cmp.Or(strings.Join(m.ISAs, ", "), "none"),
		console.Bytes(int64(m.L1Bytes)), console.Bytes(int64(m.L2Bytes)), console.Bytes(int64(m.L3Bytes)),
		console.Bytes(m.MemoryBytes), console.Bytes(m.FreeBytes))
	for i, b := range m.Backends {
		state, detail := "available", strings.TrimSuffix(b.Variant+"; "+b.Library, "; ")
		if b.DeviceKind != "" {
			detail = b.DeviceKind + ": " + detail
		}
		switch {
		case b.Float32Only:
			detail += "; it has no f64, so pass --precision f32"
		case b.Default:
			state = "default"
		case !b.Available:
			state, detail = "unavailable", b.Reason
		case b.Ranks == 1:
			detail += "; " + oneRank
		case b.Ranks > 1:
			detail += "; " + plural(b.Ranks, "rank")
		}
		if err := console.WriteRow(w, []console.Cell{{"backend", -7, b.Name}, {"status", -11, state}, {"details", -1, detail}}, i == 0); err != nil {
			return err
		}
	}
	return nil
}
