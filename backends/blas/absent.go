//go:build !blas

package blas

import (
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

var errAbsent = refusal.Errorf("backend blas is not in this build: install a C compiler and OpenBLAS (Debian: libopenblas-dev), then run make build")

func (backend) Plan(backends.Request) (backends.Plan, error) { return backends.Plan{}, errAbsent }

func (backend) Open(backends.Request) (backends.Space, error) { return nil, errAbsent }
