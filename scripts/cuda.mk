# The CUDA backend. On a machine with an NVIDIA driver it is built if it can be, and a notice says why if it cannot.
# CUDA=1 builds it or fails, and CUDA=0 leaves it out. Downloads and products go to .tools/cuda.

cuda_default_goal := $(.DEFAULT_GOAL)
cuda_tools := .tools/cuda
cuda_kernels := kernels/cuda
cuda_sources := $(wildcard $(cuda_kernels)/*.cu $(cuda_kernels)/*.cuh)
cuda_driver := backends/cuda/internal/standin/driver
cuda_link := $(cuda_tools)/link/libcuda.a
cuda_cflags := "-I$(CURDIR)/$(cuda_tools)/include" -Wno-deprecated-declarations
cuda_ldflags := "-L$(CURDIR)/$(cuda_tools)/link"

cuda_obstacle := $(cuda_tools)/obstacle
cuda_choice := $(or $(filter 0 1,$(CUDA)),$(if $(shell sh scripts/cuda/detect.sh driver),if-possible,0))

ifneq ($(cuda_choice),0)
export CGO_CFLAGS := $(cuda_cflags) $(or $(CGO_CFLAGS),-O2 -g)
export CGO_LDFLAGS := $(cuda_ldflags) $(CGO_LDFLAGS)
endif

ifeq ($(cuda_choice),1)
TAGS += cuda
BUILD_NEEDS += $(cuda_link)
else ifeq ($(cuda_choice),if-possible)
# A recipe expands TAGS after its prerequisites have run.
TAGS += $(shell [ -e $(cuda_obstacle) ] || echo cuda)
BUILD_NEEDS += cuda-if-possible
# The last line of a recipe, so that no other output buries it.
CUDA_NOTICE = @[ ! -e $(cuda_obstacle) ] || printf '\n*** %s\n*** %s\n*** %s\n\n' \
	'This machine has an NVIDIA driver, but merw was built WITHOUT CUDA:' "$$(cat $(cuda_obstacle))." \
	'Backend opencl may still reach the GPU. make CUDA=0 drops this notice.' >&2
endif

# The prefix for a go command with -tags cuda that is to use the stand-in driver.
CUDA_ENV = CGO_ENABLED=1 CGO_CFLAGS='$(cuda_cflags) $(or $(CGO_CFLAGS),-O2 -g)' \
	CGO_LDFLAGS='$(cuda_ldflags) $(CGO_LDFLAGS)' \
	LD_LIBRARY_PATH='$(CURDIR)/$(cuda_tools)/stand-in$(if $(LD_LIBRARY_PATH),:$(LD_LIBRARY_PATH))'

.PHONY: cuda-if-possible test-cuda-13 test-cuda check-cuda cuda-ptx cuda-toolchain cuda-stand-in

test-cuda: cuda-stand-in ## Test the CUDA backend on a stand-in for the driver; needs no GPU
	$(CUDA_ENV) go test -trimpath -tags cuda -count=1 ./backends/cuda/...
	$(CUDA_ENV) go test -trimpath -tags cuda -count=1 ./internal/check/differential -run AgainstOracle -backend cuda -cases 40

test-cuda-13: cuda-stand-in ## Build with the header of CUDA 13 alone, and solve on the stand-in for a driver of 12
	sh scripts/cuda/toolchain.sh toolkit-13 $(cuda_tools)-13
	CUDA_DIRS=$(cuda_tools)-13/toolkit $(MAKE) CUDA=1 cuda_tools=$(cuda_tools)-13 build
	grep -q 'define CUDA_VERSION 13' $(cuda_tools)-13/include/cuda.h
	$(CUDA_ENV) bin/merw solve --backend cuda --width 12 --format csv

check-cuda: $(cuda_tools)/kernels.ptx $(cuda_link) ## Check that the PTX is current and assembles without spills
	@cmp -s $< $(cuda_kernels)/kernels.ptx || { echo '$(cuda_kernels)/kernels.ptx is stale: run make cuda-ptx' >&2; exit 1; }
	sh scripts/cuda/assemble.sh $(cuda_tools)/bin/ptxas $<

cuda-ptx: $(cuda_tools)/kernels.ptx ## Regenerate the PTX from the CUDA source
	cp $< $(cuda_kernels)/kernels.ptx

cuda-toolchain: $(cuda_link) $(cuda_tools)/bin/nvrtc ## Install cuda.h, NVRTC and ptxas into .tools

cuda-stand-in: $(cuda_tools)/stand-in/libcuda.so.1

cuda-if-possible:
	@CC='$(CC)' sh scripts/cuda/toolchain.sh header $(cuda_tools) || [ -e $(cuda_obstacle) ]

$(cuda_link): scripts/cuda/toolchain.sh
	$(if $(filter 1,$(cuda_choice)),,$(CUDA_ENV)) CC='$(CC)' sh $< header $(cuda_tools)

$(cuda_tools)/bin/nvrtc: scripts/cuda/toolchain.sh scripts/cuda/nvrtc.c
	CC='$(CC)' sh $< compilers $(cuda_tools)

$(cuda_tools)/kernels.ptx: $(cuda_tools)/bin/nvrtc $(cuda_sources) scripts/cuda.mk
	$< --gpu-architecture=compute_60 --std=c++17 --ftz=true -I$(cuda_kernels) <$(cuda_kernels)/kernels.cu >$@.part
	mv $@.part $@

# The stand-in switches stacks with longjmp, which the two hardening options would stop.
$(cuda_tools)/stand-in/libcuda.so.1: $(cuda_link) $(cuda_sources) $(wildcard $(cuda_driver)/*)
	mkdir -p $(@D)
	$(CXX) -std=c++17 -O3 -g -Wall -Wextra -Werror -Wno-unknown-pragmas -U_FORTIFY_SOURCE -fcf-protection=none \
		-shared -fPIC -fno-semantic-interposition -Wl,-Bsymbolic -pthread -I$(cuda_tools)/include -I$(cuda_kernels) -o $@ $(cuda_driver)/api.cpp

.DEFAULT_GOAL := $(cuda_default_goal)
