//go:build !cuda

package cuda

import (
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

var errAbsent = refusal.Errorf(
	"backend cuda is not in this build: run make on Linux with an NVIDIA driver and a C compiler installed")

func (backend) Plan(backends.Request) (backends.Plan, error) { return backends.Plan{}, errAbsent }

func (backend) Open(backends.Request) (backends.Space, error) { return nil, errAbsent }
