//go:build !mpi

package mpi

import (
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

var errAbsent = refusal.Errorf("backend mpi is not in this build: install a C compiler and Open MPI or MPICH (Debian: libopenmpi-dev openmpi-bin), then run make build")

func join() (leave func()) { return func() {} }

func priority() int { return 0 }

func (backend) Plan(backends.Request) (backends.Plan, error) { return backends.Plan{}, errAbsent }

func (backend) Open(backends.Request) (backends.Space, error) { return nil, errAbsent }
