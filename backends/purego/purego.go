// Package purego is the portable backend: the blocked, threaded product with arithmetic in plain Go.
package purego

import (
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/cpu"
)

// New returns the backend, which runs everywhere.
func New() backends.Backend { return backend{cpu.Portable} }

type backend struct{ cpu.Engine }

func (backend) Traits() backends.Traits {
	return backends.Traits{Name: "purego", Float32: true, Priority: 1, Reference: true}
}

func (b backend) Plan(r backends.Request) (backends.Plan, error) {
	plan, err := b.Engine.Plan(r)
	plan.Variant = "go"
	return plan, err
}
